"""The sheets as they are handed to the drivers: with only what the instance's layout asks for."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import on_earth
from routelab.instances.io.exports.sheets import Sheet, idle_sheets, left_out_sheets, route_sheets
from routelab.instances.io.exports.sheets.calls import Call, place_at
from routelab.instances.io.exports.sheets.columns import shown_columns
from routelab.instances.io.exports.sheets.navigation import with_links
from routelab.instances.io.exports.sheets.under_way import from_now_on
from routelab.instances.io.exports.sheets.words import has_own_name
from routelab.instances.io.exports.text import one_line
from routelab.instances.io.matrices.straight import STRAIGHT, is_straight
from routelab.instances.io.tables.cells.words import NO, YES, folded, is_blank
from routelab.instances.io.tables.rows.skills import is_equipment
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Instance, Stop
from routelab.instances.streets import Watch
from routelab.instances.wording import capital, listed

Periods = Mapping[str, tuple[Instance, Evaluation]]
"""Plans that go into one file, by the names of their periods. A plan on its own has the name ""."""
_FURTHER_FIGURES = ("Wait", "On board", "Drive")


def drivers_sheets(
    instance: Instance, evaluation: Evaluation, period: str, only: Collection[int] | None
) -> list[Sheet]:
    """Return the routes' sheets and those of the stops left out, or `only` those of some routes."""
    columns, layout, sheets = shown_columns(instance), instance.sheet, []
    routes = route_sheets(instance, evaluation, only) + idle_sheets(instance, evaluation, only)
    if only is not None and not routes:
        raise InputError(f"there is no sheet for route {listed(map(str, only)) or 'none'}")
    for sheet in sorted(routes, key=lambda sheet: sheet.number):
        sheet = _narrowed(instance, sheet, columns)
        legs = instance.travel.of(instance.fleet[sheet.vehicle_type].legs)
        if on_earth(instance) and is_straight(legs):
            sheet = sheet._replace(notices=(STRAIGHT,))
        if instance.now is not None:
            sheet = from_now_on(instance, sheet, instance.now)
        if layout.qr_codes and on_earth(instance):
            sheet = sheet._replace(calls=with_links(instance, sheet.calls))
        sheets.append(sheet if layout.loading_lists else sheet._replace(loading=()))
    if only is None:
        left_out = left_out_sheets(instance, evaluation)
        shown = [sheet for sheet in left_out if sheet.calls] or left_out[: not sheets]
        sheets += [_narrowed(instance, sheet, columns) for sheet in shown]
    return (
        [s._replace(title=f"{capital(period)} · {s.title}") for s in sheets] if period else sheets
    )


def watched(sheets: Sequence[Sheet], watch: Watch) -> Iterator[Sheet]:
    """Yield the sheets, and report each one as it is begun."""
    for done, sheet in enumerate(sheets):
        watch(f"Making sheet {done + 1:,} of {len(sheets):,}", done / len(sheets))
        yield sheet


def _narrowed(instance: Instance, sheet: Sheet, columns: list[str]) -> Sheet:
    """Return a sheet with the figures and the columns that were chosen."""
    headings = [h for h in sheet.headings if instance.sheet.figures or h not in _FURTHER_FIGURES]
    calls, earth = [], on_earth(instance)
    for call in sheet.calls:
        figures = dict(zip(sheet.headings, call.figures, strict=True))
        call = call._replace(figures=tuple(figures[heading] for heading in headings))
        is_worth_telling = figures.get("Wait") and not figures["Wait"].endswith(" s")  # a minute
        if is_worth_telling and "Wait" not in headings:
            call = call._replace(remarks=(f"Wait {figures['Wait']}", *call.remarks))
        if call.node is not None and call.activity != "break":
            place = place_at(instance, call.node)
            where = [one_line(place.address)]
            is_home = len(instance.depots) == 1 and call.node == 0
            if earth and place.place and (instance.sheet.figures or not (place.address or is_home)):
                where.append(f"{place.place[1]:.5f}, {place.place[0]:.5f}")
            call = call._replace(address=" · ".join(filter(None, where)))
            call = _described(call, place, columns) if isinstance(place, Stop) else call
        calls.append(call)
    tags = {call.mark: call.tags for call in calls}
    loading = tuple(
        trip._replace(items=[item._replace(tags=tags[item.mark]) for item in trip.items])
        for trip in sheet.loading
    )
    facts = [fact for fact in sheet.facts if not (sheet.number and fact[0] in ("Day", "Driver"))]
    return sheet._replace(headings=tuple(headings), calls=calls, facts=facts, loading=loading)


def _described(call: Call, stop: Stop, columns: list[str]) -> Call:
    """A stop's skills are tags, and so is a "yes" under a name such as "Frozen"."""
    skills = sorted(s for s in stop.skills if not s.startswith((DAY_SKILL, VEHICLE_SKILL)))
    tags, fields = {folded(skill) or skill: capital(one_line(skill)) for skill in skills}, []
    for name in columns:
        if is_blank(text := one_line(stop.extra.get(name, ""))) or folded(text) in tags:
            continue
        is_answer = folded(text) in YES or folded(text) in NO or text in "✓✔"
        if not (is_answer and (folded(name) in tags or is_equipment(name))):
            fields.append((one_line(name), text))
        elif folded(text) not in NO:
            tags[folded(name)] = one_line(name)
    if stop.priority and not call.mark:  # for the planner, who has to find it a place
        fields.append(("Priority", str(stop.priority)))
    key = one_line(stop.id) if has_own_name(stop) else ""
    return call._replace(id=key, tags=tuple(tags.values()), fields=tuple(fields))


def who_and_when(instance: Instance, sheet: Sheet) -> tuple[str, str]:
    """Return a heading's driver and date. A stop list without one gets a line to fill in."""
    blank = "_" * 14 if sheet.number and (instance.units.clock or instance.geographic) else ""
    driver = sheet.driver or blank
    return driver and f"Driver: {driver}", sheet.day or (blank and f"Date: {blank}")
