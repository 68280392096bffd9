"""A route as one step after another, from its departure to its end."""

from collections.abc import Iterator

from routelab.instances.evaluation.itinerary import Step, itinerary
from routelab.instances.evaluation.rules import RouteFigures, allowed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.past import Past, PastStep
from routelab.instances.model.under_way import node_at, ready_at


def timeline(instance: Instance, route: RouteFigures, past: Past | None) -> list[PastStep]:
    """Return the steps of a route: its `past`, and then those that are planned."""
    vehicle = instance.fleet[route.vehicle_type]
    ahead = [step for step in itinerary(instance, route) if step.activity != "start"]
    steps, time = list[PastStep](), route.departure
    node = ahead[0].node if vehicle.open_start else vehicle.start
    if past:
        steps, time, node = (
            [*past.steps],
            ready_at(instance, past),
            node_at(instance, past.position),
        )
        ahead = ahead[sum(step.activity not in ("drive", "hold") for step in steps) :]
    breaks: list[Step] = []
    for step in ahead:
        if step.activity == "break":
            breaks.append(step)
            continue
        assert step.node is not None
        origin = step.node if node is None else node
        place = _ids(instance, step.node)
        length = float(instance.travel.of(vehicle.legs).distance(origin, step.node))
        goal = None if origin == step.node else (*place, length)
        steps += _on_the_way(vehicle, time, breaks, step.arrival, goal)
        if step.activity in ("stop", "reload"):
            steps.append(
                PastStep(
                    activity=step.activity,
                    start=step.start,
                    leave=step.leave,
                    stop=place[0],
                    depot=place[1],
                    load=step.load if step.activity == "reload" else (),
                )
            )
        time, node, breaks = step.leave, step.node, []
    return [*steps, *(_break(vehicle, pause) for pause in breaks)]


def _on_the_way(
    vehicle: VehicleType,
    time: float,
    breaks: list[Step],
    arrival: float,
    goal: tuple[str, str, float] | None,
) -> Iterator[PastStep]:
    """Yield the drives and breaks of one leg. The last drive that takes time reaches the goal."""
    starts = [time, *(pause.leave for pause in breaks)]
    ends = [*(pause.arrival for pause in breaks), arrival]
    moving = [k for k, (a, b) in enumerate(zip(starts, ends, strict=True)) if b > allowed(a)] or [0]
    for k, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if goal and k in moving:
            stop, depot, length = goal if k == moving[-1] else ("", "", 0.0)
            yield PastStep(
                activity="drive",
                start=start,
                leave=max(start, end),
                stop=stop,
                depot=depot,
                distance=length if length < float("inf") else 0.0,
            )
        if k < len(breaks):
            yield _break(vehicle, breaks[k])


def _break(vehicle: VehicleType, pause: Step) -> PastStep:
    planned = next((k for k, own in enumerate(vehicle.breaks) if own is pause.planned), None)
    return PastStep(activity="break", start=pause.start, leave=pause.leave, planned=planned)


def _ids(instance: Instance, node: int) -> tuple[str, str]:
    """Return the id of a node as a stop and as a depot, one of which is empty."""
    first = len(instance.depots)
    return ("", instance.depots[node].id) if node < first else (instance.stops[node - first].id, "")
