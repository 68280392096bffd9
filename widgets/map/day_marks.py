"""What the rules of a working day add to the map: jobs, alternatives, breaks and late visits."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from routelab.instances.evaluation.itinerary import Step
from routelab.instances.evaluation.surcharges import lateness
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.streets import Leg
from routelab.instances.travel import Floats
from routelab.widgets.common.day_words import step_lines
from routelab.widgets.common.scene import Drawing, Figures, Ints, Scene, Selection
from routelab.widgets.map.course import Paths
from routelab.widgets.map.layer import Layer, Marks, Outline, Strokes

_MOST_MARKED = 200  # of one kind; beyond that, only those of the selection are
_NOWHERE = np.empty((0, 2))


def day_layer(
    scene: Scene, drawing: Drawing, selection: Selection, figures: Figures | None, paths: Paths
) -> Layer | None:
    """Return the marks for an instance's rules. Those that depend on times need the `figures`."""
    rules, chosen = rules_of(scene.instance), drawing.selected(selection)
    strokes, marks = list(_links(scene, drawing, selection)), list[Marks]()
    if Rule.PAIRS in rules:
        marks += _pickups(scene, drawing, chosen)
    if Rule.OPTIONAL_STOPS in rules:
        optional = requests(scene.instance).prize < np.inf
        served = np.flatnonzero(optional & (drawing.route_of >= 0))
        if not optional.all():
            marks.append(_rings(scene, _few(served, drawing, chosen), "muted", "Optional"))
    if rules & {Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES}:  # the picture draws these among its stops
        marks.append(Marks(places=_NOWHERE, ink="muted", outline="ring", size=6, legend="Declined"))
    if Rule.UNDER_WAY in rules:
        marks += _visited(scene)
    if figures and (late := list(_late_stops(figures))):
        marks.append(_rings(scene, _few(np.array(late), drawing, chosen), "bad", "Late, at a cost"))
    if figures and (breaks := list(islice(_breaks(figures, paths, chosen), _MOST_MARKED))):
        places, tips = np.array([at for at, _ in breaks]), [tip for _, tip in breaks]
        marks.append(
            Marks(places=places, ink="text", outline="cup", size=15, tips=tips, legend="Break")
        )
    return Layer(strokes=strokes, marks=marks) if strokes or marks else None


def _visited(scene: Scene) -> Iterator[Marks]:
    """Yield a tick for each stop that is done, and a cross for each that has failed."""
    status = np.array([stop.status for stop in scene.instance.stops], str)
    done, failed = (
        scene.places[scene.depots :][scene.drawn & (status == word)] for word in ("done", "failed")
    )
    if len(done):
        outline: Outline = "tick" if len(done) <= 5 * _MOST_MARKED else "speck"
        size = 10 if outline == "tick" else 4
        yield Marks(places=done, ink="muted", outline=outline, size=size, legend="Done", low=True)
    if len(failed):
        yield Marks(places=failed, ink="bad", outline="crossed", size=15, legend="Failed")


def _few(stops: Ints, drawing: Drawing, route: int | None) -> Ints:
    """Return some stops, or only those of a route if they are too many."""
    if len(stops) > _MOST_MARKED:
        stops = stops[drawing.route_of[stops] == route]
    return stops[:_MOST_MARKED]


def _rings(scene: Scene, stops: Ints, ink: str, legend: str) -> Marks:
    places = scene.places[stops[scene.drawn[stops]] + scene.depots]
    return Marks(places=places, ink=ink, outline="ring", size=13, legend=legend)


def _pickups(scene: Scene, drawing: Drawing, chosen: int | None) -> Iterator[Marks]:
    """Yield a triangle for each job's pickup in its route's colour, or for the chosen route's."""
    yield Marks(places=_NOWHERE, ink="muted", outline="triangle", legend="Pickup")
    leader, partner, _ = requests(scene.instance)
    wanted = drawing.route_of >= 0 if chosen is None else drawing.route_of == chosen
    stops = _few(np.unique(leader[wanted & (partner != NO_PARTNER)]), drawing, chosen)
    stops = stops[scene.drawn[stops] & wanted[stops]]
    colours = drawing.colours[drawing.route_of[stops]]
    for colour in np.unique(colours).tolist():
        places = scene.places[stops[colours == colour] + scene.depots]
        yield Marks(places=places, ink=colour, outline="triangle", size=12)


def _links(scene: Scene, drawing: Drawing, selection: Selection) -> Iterator[Strokes]:
    """Yield lines from each job's pickup to its delivery, and between alternatives."""
    rules, chosen = rules_of(scene.instance), drawing.selected(selection)
    for rule, legend in ((Rule.PAIRS, "To its delivery"), (Rule.ALTERNATIVES, "Alternatives")):
        if rule not in rules:
            continue
        leader, partner, _ = requests(scene.instance)
        linked = (leader != np.arange(len(leader))) & scene.drawn & scene.drawn[leader]
        ends = np.flatnonzero(linked & ((partner != NO_PARTNER) == (rule is Rule.PAIRS)))
        wanted = leader[drawing.route_of == chosen]
        if selection.stop is not None:
            wanted = leader[[selection.stop]]
        own = np.isin(leader[ends], wanted)
        faint = ends[~own] if len(ends) <= _MOST_MARKED else ends[:0]
        for stops, ink, width in ((faint, "muted", 1.0), (ends[own], "text", 1.6)):
            nodes = np.column_stack([leader[stops], stops]) + scene.depots
            yield Strokes(
                legs=[(a, b) for a, b in nodes.tolist()],
                ink=ink,
                width=width,
                dash="dashed" if rule is Rule.PAIRS else "dotted",
                strength=0.6 if ink == "muted" else 1.0,
                arrows=rule is Rule.PAIRS,
                straight=True,
                legend=legend,
            )


def _late_stops(figures: Figures) -> Iterator[int]:
    stops = figures.scene.instance.stops
    for route in (route for route in figures.evaluation.routes if route.late_cost):
        for stop, start in zip(route.stops.tolist(), route.start.tolist(), strict=True):
            if stops[stop].late_cost is not None and lateness(stops[stop], start):
                yield stop


def _breaks(figures: Figures, paths: Paths, chosen: int | None) -> Iterator[tuple[Floats, str]]:
    """Yield the place and the tooltip of each break, or of each of the chosen route."""
    for route, steps in enumerate(figures.steps):
        for at, step in enumerate(steps if chosen in (None, route) else ()):
            if step.activity == "break":
                tip = "\n".join(step_lines(figures, route, step))
                roads = int(figures.scene.roads_of[figures.drawing.tours.types[route]])
                yield _place(figures.scene, paths, roads, steps, at), tip


def _place(scene: Scene, paths: Paths, roads: int, steps: list[Step], at: int) -> Floats:
    """A break on the road lies as far along its leg as the share of the leg's time gone by."""
    if (node := steps[at].node) is not None:
        return np.asarray(scene.places[node])
    halts = [k for k, step in enumerate(steps) if step.activity != "break"]
    first = max((k for k in halts if k < at), default=halts[0])
    last = min((k for k in halts if k > at), default=halts[-1])
    leg: Leg = (steps[first].node or 0, steps[last].node or 0)
    driven = np.cumsum([0.0, *(steps[k + 1].arrival - steps[k].leave for k in range(first, last))])
    share = driven[at - first] / driven[-1] if first < at < last and driven[-1] else 0.0
    path = paths.known.get((*leg, roads), _NOWHERE)
    points = np.vstack([scene.places[leg[0]], path, scene.places[leg[1]]])
    along = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    return np.array([np.interp(share * along[-1], along, axis) for axis in points.T])
