"""The two periods on the map: the stops, and a peak plan over its closest normal plan."""

from itertools import pairwise

import numpy as np

from routelab.solvers.scenarios.two_period.case import Periods
from routelab.solvers.scenarios.two_period.judging import Judged, drivers
from routelab.widgets.common.scene import Mask, Scene
from routelab.widgets.common.text import title, tooltip
from routelab.widgets.map.layer import Ink, Layer, Marks, Outline, Strokes

VIEWS = {
    "Changes": "The peak plan over its closest normal plan",
    "Peak": "The peak plan, with a colour for each driver",
    "Normal": "The closest normal plan, with a colour for each driver",
}
_KEPT, _NEW = 0, 1


def layer(scene: Scene, case: Periods, plan: Judged | None = None, view: str = "Changes") -> Layer:
    """Draw a plan of either period, or only the stops."""
    strokes: list[Strokes] = []
    served, moved = np.ones_like(case.peak_only), np.zeros_like(case.peak_only)
    if plan and plan.closest and view != "Normal":
        taken, loyal = drivers(plan)
        strokes = _changes(plan, plan.closest) if view == "Changes" else _routes(plan, taken)
        served = np.isin(np.arange(len(served)), plan.tours.stops)
        moved[list(set(plan.closest.tours.stops.tolist()) - loyal)] = True
    elif plan:
        strokes = _routes(plan.closest or plan, list(range((plan.closest or plan).vehicles)))
    served &= [not stop.excluded for stop in case.instance.stops]
    size = 9.0 if len(served) <= 200 else 6.0

    kinds: list[tuple[Mask, str, Ink, Outline, float]] = [
        (~case.peak_only, "Normal stop", "text", "dot", size - 1),
        (case.peak_only, "Peak-only stop", _NEW, "diamond", size + 1),
        (moved & served, "Changes driver", "text", "ring", size + 6),
        (~served, "Unserved", "bad", "cross", size + 3),
    ]
    marks = []
    for mask, legend, ink, outline, width in kinds:
        if len(stops := np.flatnonzero(mask & scene.drawn)):
            its = [case.instance.stops[stop] for stop in stops]
            tips = [tooltip(stop.excluded or legend, heading=title(stop)) for stop in its]
            places = scene.places[stops + scene.depots]
            marks.append(
                Marks(places=places, ink=ink, outline=outline, size=width, tips=tips, legend=legend)
            )
    return Layer(strokes=strokes, marks=marks, plain_stops=False)


def _changes(plan: Judged, normal: Judged) -> list[Strokes]:
    dropped, kept, new = normal.legs - plan.legs, normal.legs & plan.legs, plan.legs - normal.legs
    return [
        Strokes(legs=sorted(kept), ink=_KEPT, width=3.5, arrows=True, legend="Kept leg"),
        Strokes(legs=sorted(new), ink=_NEW, width=1.6, arrows=True, legend="New leg"),
        Strokes(legs=sorted(dropped), ink="muted", width=1.2, dash="dashed", legend="Dropped leg"),
    ]


def _routes(plan: Judged, colours: list[int]) -> list[Strokes]:
    pairs = zip(plan.paths, colours, strict=True)
    return [Strokes(legs=list(pairwise(path)), ink=colour, arrows=True) for path, colour in pairs]
