"""What a sheet says in a day that has been planned again."""

from collections.abc import Iterable

from routelab.instances.io.exports.clock import SheetClock, day_of
from routelab.instances.io.exports.sheets import Sheet
from routelab.instances.io.exports.sheets.calls import Call, place_at
from routelab.instances.io.exports.sheets.words import has_own_name, name_of
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Instance, Stop
from routelab.instances.wording import listed

_NEW = "New"
_MOST_NAMED = 30


def from_now_on(instance: Instance, sheet: Sheet, now: float) -> Sheet:
    """Return a sheet with what is over in a few words, and rows and lists only for the rest."""
    stops = {at: _stop(instance, call) for at, call in enumerate(sheet.calls)}
    visits = {at: stop for at, stop in stops.items() if stop}
    first = max((at + 1 for at, stop in visits.items() if stop.status), default=0)
    while first < len(sheet.calls) - 1 and not stops[first] and sheet.calls[first].leave < now:
        first += 1
    over, calls = sheet.calls[:first], sheet.calls[first:]
    for at, stop in visits.items():
        if at >= first and stop.usual_route != sheet.number:
            calls[at - first] = sheet.calls[at]._replace(tags=(_NEW, *sheet.calls[at].tags))

    marks = [sheet.calls[at].mark for at in visits if at < first]
    failed = [sheet.calls[at] for at, stop in visits.items() if stop.status == "failed"]
    own = {stop.id for stop in visits.values()}
    gone = [s for s in instance.stops if s.usual_route == sheet.number and s.id not in own]
    news = {
        "Done": _span(marks) + (", but for those that failed" if failed else ""),
        "Failed": _named(f"{call.mark} {call.name}" for call in failed),
        "No longer yours": _named(map(_with_id, gone)),
    }
    time = SheetClock(instance.units, day_of(instance.units, now)).time(now)
    vehicle, notice = instance.fleet[sheet.vehicle_type], f"As of {time}."
    notice += " This sheet replaces the earlier one." if vehicle.route else " This route is new."
    if vehicle.out_of_service:
        notice += " Out of service: any goods on board go back to the depot."
    return sheet._replace(
        calls=calls,
        passed=sum(call.activity != "break" for call in over),
        loading=tuple(trip for trip in sheet.loading if trip.leaves >= now),
        notices=(notice, *sheet.notices),
        news=tuple((label, text) for label, text in news.items() if text),
    )


def _stop(instance: Instance, call: Call) -> Stop | None:
    place = None if call.node is None or call.activity != "stop" else place_at(instance, call.node)
    return place if isinstance(place, Stop) else None


def _span(marks: list[str]) -> str:
    return f"stops {marks[0]} to {marks[-1]}" if len(marks) > 1 else "stop 1" * len(marks)


def _named(names: Iterable[str]) -> str:
    return listed(names, _MOST_NAMED)


def _with_id(stop: Stop) -> str:
    return name_of(stop) + (f" ({one_line(stop.id)})" if has_own_name(stop) else "")
