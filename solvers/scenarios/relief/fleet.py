"""How a vehicle follows its plan between one piece of news and the next."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from routelab.solvers.scenarios.relief.model import Case, Event, Pallets
from routelab.solvers.scenarios.relief.planning.parts import Part
from routelab.solvers.scenarios.relief.roads import Roads, arrival, progress


class Call(NamedTuple):
    """A visit that serves some parts of one request, or with none a refill."""

    node: int
    parts: tuple[Part, ...] = ()

    @property
    def request(self) -> int:
        return self.parts[0].request if self.parts else -1


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """At `time` it is free to leave `node`, or has `done` that share of the way to `heading`.

    A planner changes nothing but `plan`, the calls after that one.
    """

    number: int
    time: float
    stock: Pallets
    node: int = 0
    heading: Call | None = None
    done: float = 0.0
    plan: tuple[Call, ...] = ()
    waiting: bool = True


def advanced(case: Case, roads: Roads, vehicle: Vehicle, until: float, log: list[Event]) -> Vehicle:
    """Return the vehicle at a later time, and log what it does before then."""
    while vehicle.time < until:
        if call := vehicle.heading:
            leg = roads.leg(vehicle.node, call.node)[0]
            if (arrives := arrival(case, vehicle.time, leg * (1 - vehicle.done))) >= until:
                done = vehicle.done + progress(case, vehicle.time, until) / leg
                return replace(vehicle, time=until, done=min(done, 1.0))
            vehicle = _arrived(case, vehicle, call, arrives, log)
        elif vehicle.plan and roads.leg(vehicle.node, vehicle.plan[0].node)[1]:
            call = vehicle.plan[0]
            log.append(Event(vehicle.time, "depart", vehicle.number, call.node, call.request))
            vehicle = replace(vehicle, heading=call, plan=vehicle.plan[1:], waiting=False)
        else:
            if not vehicle.waiting:
                log.append(Event(vehicle.time, "wait", vehicle.number, vehicle.node))
            return replace(vehicle, time=until, waiting=True)
    return vehicle


def released(case: Case, roads: Roads, vehicle: Vehicle) -> Vehicle:
    """Return the vehicle as it will leave its critical node: the one it serves or is heading to."""
    if not (call := vehicle.heading):
        return vehicle
    leg = roads.leg(vehicle.node, call.node)[0] * (1 - vehicle.done)
    return _arrived(case, vehicle, call, arrival(case, vehicle.time, leg), [])


def _arrived(case: Case, vehicle: Vehicle, call: Call, time: float, log: list[Event]) -> Vehicle:
    off: Pallets
    on: Pallets
    if call.parts:
        off = tuple(map(sum, zip(*(part.delivery for part in call.parts), strict=True)))
        on = tuple(map(sum, zip(*(part.pickup for part in call.parts), strict=True)))
        takes = case.requests[call.request].service
    else:
        gaps = [held - wanted for held, wanted in zip(vehicle.stock, case.load, strict=True)]
        off, on = tuple(max(0.0, gap) for gap in gaps), tuple(max(0.0, -gap) for gap in gaps)
        takes = case.refill
    event = Event(time, "serve" if call.parts else "refill", vehicle.number, call.node)
    log.append(event._replace(request=call.request, unloaded=off, loaded=on))
    stock = tuple(held - out + back for held, out, back in zip(vehicle.stock, off, on, strict=True))
    return replace(vehicle, time=time + takes, stock=stock, node=call.node, heading=None, done=0.0)
