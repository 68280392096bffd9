"""Set and lift locks on the routes of a plan, and keep them true when that plan is edited."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from routelab.instances.errors import InputError
from routelab.instances.model import Instance, Lock
from routelab.instances.model.requests import NO_PARTNER, requests, with_partners
from routelab.instances.plan import Plan, Route, Visit

Locks = tuple[Lock, ...]


def routes_of(instance: Instance) -> list[Route]:
    """Return each lock as a route. A pin on one end of a job holds the other too, if it is free."""
    index = {stop.id: k for k, stop in enumerate(instance.stops)} if instance.locks else {}
    routes = [lock.route([index[name] for name in lock.stops]) for lock in instance.locks]
    held = {stop for route in routes for stop in route.stops}
    pairs = zip(instance.locks, routes, strict=True)
    return [
        route if lock.whole else _with_other_ends(instance, route, held) for lock, route in pairs
    ]


def _with_other_ends(instance: Instance, pin: Route, held: set[int]) -> Route:
    visits, partners = [], requests(instance).partner
    for visit in pin.visits:
        if (other := int(partners[visit.stop])) == NO_PARTNER or other in held:
            visits.append(visit)
        elif instance.stops[other].job_end == "delivery":
            visits += [visit, Visit(other)]
        else:
            visits += [replace(visit, stop=other), Visit(visit.stop)]
    return replace(pin, visits=tuple(visits))


def locked_routes(instance: Instance, routes: Sequence[Route]) -> set[int]:
    """Return the indexes of the routes that are locked just as they are."""
    pairs = zip(instance.locks, routes_of(instance), strict=True)
    locked = {route for lock, route in pairs if lock.whole}
    # `without` clears a reload on the first visit, which means nothing.
    return {k for k, route in enumerate(routes) if route.without(()) in locked} if locked else set()


def pinned_stops(instance: Instance) -> set[int]:
    """Return the indexes of the pinned stops."""
    pairs = zip(instance.locks, routes_of(instance), strict=True)
    return {stop for lock, route in pairs if not lock.whole for stop in route.stops}


def with_route(instance: Instance, route: Route) -> Locks:
    """Return the locks with a route locked. That takes the place of what held its stops before."""
    lock = Lock.of(route, _whole_orders(instance, route.visits, "locked"), whole=True)
    return (*without(instance, route.stops), lock)


def with_pins(instance: Instance, plan: Plan, stops: Iterable[int]) -> Locks:
    """Return the locks with stops pinned to the vehicles of their routes, beside those that are."""
    wanted, added, covered = with_partners(instance, [*stops]), [], list[int]()
    pinned = pinned_stops(instance) | wanted
    for route in (route for route in plan.routes if wanted.intersection(route.stops)):
        pin = route.without(set(route.stops) - pinned)
        added.append(Lock.of(pin, _whole_orders(instance, pin.visits, "pinned"), whole=False))
        covered += pin.stops
    return (*without(instance, covered), *added)


def without(instance: Instance, stops: Iterable[int]) -> Locks:
    """Return the locks with some stops set free, and the other ends of their jobs."""
    free = {instance.stops[stop].id for stop in with_partners(instance, [*stops])}
    kept = (lock.keeping(set(lock.stops) - free) for lock in instance.locks)
    return tuple(lock for lock in kept if lock.stops)


def following(old: Instance, before: Plan, new: Instance, after: Plan) -> Locks:
    """Return the locks of `old` as they are once its plan was edited into one for `new`.

    A locked route stays locked with its new stops, order, reloads and vehicle type. A stop that
    left its route is free. A lock that the first plan did not keep either is left as `new` has it.
    """
    was, now = _named(old, before), _named(new, after)
    home = {name: k for k, route in enumerate(was) for name in route.stops}
    heirs, followed, done = _heirs(home, now, len(was) - len(now)), [], set[str]()
    for lock in old.locks:
        k = home.get(lock.stops[0])
        if k is None or not _keeps(was[k], lock):
            continue
        done.update(lock.stops)
        if heir := heirs.get(k):
            followed.append(replace(heir, whole=True) if lock.whole else heir.keeping(lock.stops))
    done.update(name for lock in followed for name in lock.stops)
    others = without(new, (k for k, stop in enumerate(new.stops) if stop.id in done))
    return (*others, *(lock for lock in followed if lock.stops))


def _named(instance: Instance, plan: Plan) -> list[Lock]:
    """Return each route by the ids of the orders that it handles whole."""
    calls = Counter(stop for route in plan.routes for stop in route.stops)
    shared = {stop for stop, count in calls.items() if count > 1}
    routes = (route.without(shared) for route in plan.routes)
    return [Lock.of(r, [instance.stops[stop].id for stop in r.stops], whole=False) for r in routes]


def _keeps(route: Lock, lock: Lock) -> bool:
    if lock.whole:
        return replace(route, whole=True) == lock
    return set(route.stops) >= set(lock.stops) and route.vehicle_type == lock.vehicle_type


def _heirs(home: dict[str, int], now: list[Lock], fewer: int) -> dict[int, Lock]:
    """Pair old routes with new ones that share stops. An edit keeps the order of the routes."""
    shared = Counter(
        (home[name], k) for k, route in enumerate(now) for name in route.stops if name in home
    )

    def likeness(pair: tuple[int, int]) -> tuple[bool, int, int]:
        old, new = pair
        return 0 <= old - new <= max(0, fewer), shared[pair], -len(now[new].stops)

    heirs: dict[int, int] = {}
    taken: set[int] = set()
    for old, new in sorted(shared, key=likeness, reverse=True):
        if old not in heirs and new not in taken:
            heirs[old] = new
            taken.add(new)
    return {old: now[new] for old, new in heirs.items()}


def _whole_orders(instance: Instance, visits: Sequence[Visit], held: str) -> tuple[str, ...]:
    for visit in visits:
        stop = instance.stops[visit.stop]
        if visit.quantity != 1:
            raise InputError(f"stop {stop.id} is split, and only a whole order can be {held}")
        if stop.excluded:
            raise InputError(f"stop {stop.id} is excluded from planning, so it cannot be {held}")
    return tuple(instance.stops[visit.stop].id for visit in visits)
