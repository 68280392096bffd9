"""What a plan must not do in a day that is under way."""

from collections.abc import Iterator

from routelab.instances.evaluation.rules import RouteFigures
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.under_way import needs_goods, past_visits, whereabouts
from routelab.instances.plan import Plan

THE_PAST = "what has begun"
_GOODS = "where the goods are"


def past_breaches(
    instance: Instance, vehicle: VehicleType, route: RouteFigures
) -> Iterator[tuple[str, str]]:
    """Yield the name of each broken rule, and the rest of a sentence that begins "Route 3"."""
    done, stops = past_visits(instance, vehicle.past), route.stops.tolist()
    reloads = {pause.before: pause.depot for pause in route.reloads}
    begins = [(stop, reloads.get(at)) for at, stop in enumerate(stops[: len(done)])]
    if begins != [(visit.stop, visit.reload) for visit in done]:
        yield THE_PAST, "does not begin with the stops that its vehicle has been to"
        return
    if vehicle.out_of_service and len(stops) > len(done):
        yield "a vehicle out of service", "has stops ahead, but its vehicle is out of service"
    where = whereabouts(instance)
    next_trip = min((at for at in reloads if at >= len(done)), default=len(stops)) if done else 0
    for at, index in enumerate(stops[len(done) :], len(done)):
        stop, carrier = instance.stops[index], where.carrier.get(index)
        if stop.status or index in where.served_by:
            yield THE_PAST, f"goes to stop {stop.id}, whose visit has been made or begun"
        elif carrier not in (None, route.vehicle_type):
            yield _GOODS, f"serves stop {stop.id}, whose goods are on another vehicle"
        elif at < next_trip and carrier is None and is_at_depot(instance, index):
            yield _GOODS, f"serves stop {stop.id} without fetching its goods from the depot"


def is_at_depot(instance: Instance, stop: int) -> bool:
    """Return whether a stop that is on no vehicle needs a trip that has yet to begin."""
    order = instance.stops[stop]
    return needs_goods(order) or order.release > (instance.now or 0.0)


def forgotten(instance: Instance, plan: Plan) -> Iterator[str]:
    """Yield a sentence for each vehicle that is under way and has no route."""
    used = {route.vehicle_type for route in plan.routes if route.visits}
    for kind, vehicle in enumerate(instance.fleet):
        if vehicle.past and kind not in used:
            yield f"Route {vehicle.route} is under way, but the plan does not have it."
