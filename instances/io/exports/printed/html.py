"""The whole plan as one web page without scripts or requests. Its template is `plan.html`."""

from collections.abc import Collection, Sized
from functools import cache
from math import ceil

import jinja2
import numpy as np
from markupsafe import Markup

from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import credit
from routelab.instances.io.exports.printed.route_map import MOST_MARKERS, PlanMaps
from routelab.instances.io.exports.printed.shapes import (
    ALARM,
    GROUND,
    HALO,
    MUTED,
    Box,
    Label,
    Lettered,
    route_colour,
)
from routelab.instances.io.exports.sheets import (
    Sheet,
    footnote,
    left_out_sheets,
    plan_facts,
    route_sheets,
)
from routelab.instances.io.exports.text import let_go_line, one_line
from routelab.instances.model import Instance
from routelab.instances.model.working_day import rule_names
from routelab.instances.plan import Plan
from routelab.instances.travel import Floats


def render(
    instance: Instance, plan: Plan, evaluation: Evaluation, routes: Collection[int] | None = None
) -> bytes:
    """Return an HTML file."""
    sheets = route_sheets(instance, evaluation, routes)
    page = _template().render(
        instance=instance,
        maps=PlanMaps(instance, evaluation),
        facts=plan_facts(instance, evaluation),
        sheets=sheets,
        labels=_contents_labels(sheets),
        left_out=[sheet for sheet in left_out_sheets(instance, evaluation) if sheet.calls],
        let_go=(let_go_line(instance.let_go),) if instance.let_go else (),
        violations=evaluation.violations,
        about=footnote(instance, instance.travel.source),
        rules=", ".join(rule_names(instance)),
        credit=credit(instance),
        ALARM=ALARM,
        MUTED=MUTED,
    )
    return page.encode()


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("routelab.resources", "."),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else one_line(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        tenths="{:.1f}".format, route_colour=route_colour, svg_path=_svg_path, map_parts=_map_parts
    )
    templates.tests["box"] = lambda shape: isinstance(shape, Box)
    templates.tests["label"] = lambda shape: isinstance(shape, Label)
    templates.tests["lettered"] = lambda shape: isinstance(shape, Lettered)
    templates.globals.update(GROUND=GROUND, HALO=HALO)
    return templates.get_template("plan.html")


def _contents_labels(sheets: list[Sheet]) -> list[str]:
    """Return which of the routes' facts the table of contents shows."""
    facts = [dict(sheet.facts) for sheet in sheets]
    labels = ["Day"] if len({own.get("Day") for own in facts}) > 1 else []
    labels += [label for label in ("Driver", "Trips") if any(label in own for own in facts)]
    return [*labels, "Stops", "Start", "Finish", "Distance"]


def _map_parts(calls: Sized) -> list[slice]:
    """Divide a route into equal parts, each with few enough calls for one map."""
    size = ceil(len(calls) / ceil(len(calls) / MOST_MARKERS))
    return [slice(start, start + size) for start in range(0, len(calls), size)]


def _svg_path(line: Floats) -> str:
    """Return a line as its start and relative steps, which are shorter than absolute points."""
    tenths = np.rint(line * 10).astype(int)
    steps = " ".join(f"{x / 10:g} {y / 10:g}" for x, y in np.diff(tenths, axis=0).tolist())
    return f"M{tenths[0, 0] / 10:g} {tenths[0, 1] / 10:g}l{steps or '0 0'}"
