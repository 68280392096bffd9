"""The schedule of a route whose beginning is fixed, because the day is under way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from routelab.instances.evaluation.labels import Label, Rest, Times
from routelab.instances.evaluation.rules import Pause
from routelab.instances.evaluation.timetable import Call, Timetable, resumed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.past import Past, PastStep
from routelab.instances.model.under_way import breaks_behind, ready_at, whereabouts
from routelab.instances.model.windows import within


class Stretch(NamedTuple):
    """The steps on the way to a stop or a reload, which is the `goal`. The last has none yet."""

    steps: list[PastStep]
    goal: PastStep | None

    @property
    def distance(self) -> float:
        """The length of its drives."""
        return sum(step.distance for step in self.steps)


def stretches(past: Past) -> list[Stretch]:
    """Return a past cut after each stop and each reload."""
    found, steps = [], list[PastStep]()
    for step in past.steps:
        if step.activity in ("stop", "reload"):
            found.append(Stretch(steps, step))
            steps = []
        else:
            steps.append(step)
    return [*found, Stretch(steps, None)]


def whole_timetable(
    instance: Instance, vehicle: VehicleType, past: Past, calls: Sequence[Call]
) -> Timetable:
    """Return the times of all calls: those of the past as they are, and the best for the rest."""
    *done, (begun, _) = stretches(past)
    times, left = [], past.departure
    for steps, goal in done:
        assert goal is not None
        arrival = steps[-1].leave if steps else left
        times.append(Times(min(arrival, goal.start), goal.start, _rests(vehicle, steps, left)))
        left = goal.leave
    ahead = [_with_ride_begun(call, times, calls) for call in calls[len(done) :]]
    rush = instance.rush.times if instance.rush else ()
    rested = past.rested_at(vehicle.break_time)

    def going_on(time: float) -> Timetable:
        label = Label(
            past.departure,
            time,
            0.0,
            taken=breaks_behind(instance, vehicle, past),
            worked=time - rested,
            driven=past.driving(rested),
            driving=past.driving(),
        )
        return resumed(vehicle, label, ahead, rush)

    table = None
    if len(ahead) == 1 and not ahead[0].driving:  # its day may have ended before now
        while begun and begun[-1].activity == "break" and begun[-1].planned is None:
            begun.pop()  # it has rested since then
        table = going_on(begun[-1].leave if begun else left)
    if table is None or table.calls[0].rests:
        table = going_on(ready_at(instance, past))
    arrival, start, rests = table.calls[0]
    if begun and not (ahead[0].driving or rests):  # it has been waiting there
        arrival = begun[-1].leave
    times.append(Times(arrival, start, (*_rests(vehicle, begun, left), *rests)))
    return Timetable(past.departure, [*times, *table.calls[1:]], table.driving)


def with_undone_reloads(instance: Instance, past: Past, pauses: list[Pause]) -> list[Pause]:
    """Return the pauses of a route, and among them the reloads of the trips that it gave up."""
    before, left, way = 0, past.departure, 0.0
    undone: Pause | None = None  # while its goods are on board
    for step in past.steps:
        way += step.distance
        if step.activity == "undone":
            undone = Pause(
                activity="reload",
                before=before,
                arrival=min(left, step.start),
                start=step.start,
                leave=step.leave,
                load=step.load,
                depot=whereabouts(instance).depots[step.depot],
                leg=way,
                undone=True,
            )
            pauses = [
                replace(p, leg=p.leg - way) if _is_reload_before(p, before) else p for p in pauses
            ]
            at = sum((p.before, p.start) < (before, step.start) or p.undone for p in pauses)
            pauses.insert(at, undone)
        elif step.activity == "break" and undone:
            pauses = [
                replace(p, load=undone.load) if p.start == step.start and p.depot is None else p
                for p in pauses
            ]
        elif step.stop or step.depot:
            undone = None
        if step.activity in ("stop", "reload", "undone"):
            before, way = before + (step.activity == "stop"), 0.0
        left = step.leave
    return pauses


def _is_reload_before(pause: Pause, visit: int) -> bool:
    return pause.activity == "reload" and pause.before == visit and not pause.undone


def _rests(vehicle: VehicleType, steps: list[PastStep], left: float) -> tuple[Rest, ...]:
    rests = []
    for step in steps:
        if step.activity == "break":
            planned = next((b for k, b in enumerate(vehicle.breaks) if k == step.planned), None)
            rests.append(Rest(step.start, step.leave, planned, step.start - left))
        left = step.leave
    return tuple(rests)


def _with_ride_begun(call: Call, past: list[Times], calls: Sequence[Call]) -> Call:
    """Count rides from the first call ahead. One that began in the past sets a deadline."""
    if call.ride_from >= len(past) or call.max_ride == float("inf"):
        return call._replace(ride_from=call.ride_from - len(past))
    deadline = past[call.ride_from].start + calls[call.ride_from].service + call.max_ride
    windows = within(call.windows, 0.0, deadline) or call.windows
    return call._replace(windows=windows, max_ride=float("inf"))
