"""Add, move, change and delete stops, depots and vehicle types, and carry a plan over."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from routelab.instances import layout
from routelab.instances.editing.begun import check_stop, check_types, with_goods_renamed
from routelab.instances.editing.moves import without
from routelab.instances.errors import InputError
from routelab.instances.io.formats.other_legs import TIED
from routelab.instances.model import VEHICLE_SKILL, Depot, Instance, Place, Stop, VehicleType
from routelab.instances.model.reach import out_of_reach
from routelab.instances.model.requests import NO_PARTNER, requests, with_partners
from routelab.instances.plan import Plan, Route
from routelab.instances.roads.snapping import without_roads
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Travel

_FIRST_ORDER = 10.0


def why_fixed(instance: Instance) -> str:
    """Return why no stop or depot can be added or moved, or nothing if one can."""
    legs = (instance.travel, *instance.travel.profiles.values())
    return next(filter(None, (_why_fixed(instance, travel) for travel in legs)), "")


def _why_fixed(instance: Instance, travel: Travel) -> str:
    if travel.costs is not None or travel.leg_classes is not None:
        return "the legs have given costs or classes of road, which a new place would lack"
    if travel.distances is None and travel.durations is None:
        return ""
    if travel.streets is None:
        return "the legs are a given matrix, which has none for a new place"
    if not instance.units.metres or any(note.startswith(TIED) for note in instance.notes):
        return "the legs hold a VROOM request's own costs or rules, which a new place would lack"
    from routelab.instances.roads.rerouting import can_route  # it brings scipy and requests

    if can_route(travel.streets):
        return ""
    return "the legs came from a server, and the project does not hold its address"


def new_stop(instance: Instance, place: Place | None) -> Stop:
    """Return a stop with a number that is free, and the order and service time of the last one."""
    name = _free_id(instance, "", len(instance.stops) + 1)
    if not instance.stops:
        return Stop(id=name, place=place, delivery=(_FIRST_ORDER,) * len(instance.loads))
    last = instance.stops[-1]
    return Stop(
        id=name, place=place, delivery=last.delivery, pickup=last.pickup, service=last.service
    )


def new_depot(instance: Instance, place: Place | None) -> Depot:
    """Return a depot with an id that is free, and the hours of the last one."""
    name = _free_id(instance, "D", len(instance.depots) + 1)
    return replace(instance.depots[-1], id=name, name="", place=place, address="", found_as="")


def node_of(instance: Instance, node: int) -> Depot | Stop:
    """Return a depot or a stop by its node, with its place even if only the legs hold that."""
    depots = len(instance.depots)
    found = instance.depots[node] if node < depots else instance.stops[node - depots]
    if (
        found.place
        or instance.travel.points is None
        or (isinstance(found, Stop) and found.excluded)
    ):
        return found
    x, y = layout.places(instance)[node].tolist()
    return replace(found, place=(x, y))


def with_node(
    instance: Instance, node: int, new: Depot | Stop, watch: Watch = unwatched
) -> Instance:
    """Return the instance with a depot or a stop changed, or one more if `node` is past the last.

    Its plans stay plans. Legs on roads are found again where the place is new, which is slow.
    The other end of a job follows a change of its amount, its name or its longest ride.
    """
    depots, stops, locks = list(instance.depots), list(instance.stops), instance.locks
    old = node_of(instance, node) if node < instance.travel.size else None
    travel, fleet, moves = instance.travel, instance.fleet, old is None or old.place != new.place
    if not new.id:
        raise InputError("the id is empty")
    if isinstance(new, Depot):
        depots[node : node + 1] = [new]
    else:
        stops[node - len(depots) : node - len(depots) + 1] = [new]
        if isinstance(old, Stop):
            check_stop(instance, node - len(depots), old, new)
            if moves and new.excluded and travel.streets:  # it may be on a road now
                k = node - len(depots)
                stops[k] = new = replace(new, excluded=_unless_off_road(instance, k, new.excluded))
            moves |= bool(travel.streets and old.excluded and not new.excluded)
            names = {old.id: new.id}
            fleet = with_goods_renamed(instance, names)
            if (other := requests(instance).partner[node - len(depots)]) != NO_PARTNER:
                stops[other] = _following(instance, stops[other], old, new)
            locks = tuple(replace(k, stops=tuple(names.get(s, s) for s in k.stops)) for k in locks)
    # Which of several vehicles' roads serve a place, or what lies beyond a crop, takes the map.
    anew = bool((moves or _is_left_to_some(instance, node)) and travel.map and _map_at_hand(travel))
    if moves:
        _check_place(instance, new.place)
        assert new.place is not None
    if anew:
        travel = legs_among(travel, [*range(travel.size), *[0] * (node == travel.size)])
    elif moves and new.place:
        travel = _placed(travel, node, new.place, watch)
    if len(depots) > (first := len(instance.depots)):  # depots come before the stops
        travel = legs_among(travel, [*range(first), node, *range(first, node)])
    edited = replace(
        instance, depots=tuple(depots), stops=tuple(stops), fleet=fleet, travel=travel, locks=locks
    )
    return _routed_again(edited, [new], watch) if anew else edited


def with_stops(instance: Instance, stops: Sequence[Stop], watch: Watch = unwatched) -> Instance:
    """Return the instance with more stops. One that no road of a map reaches is excluded."""
    if cause := why_fixed(instance):
        raise InputError(cause)
    first = instance.travel.size
    travel = legs_among(instance.travel, [*range(first), *[0] * len(stops)])
    more = replace(instance, stops=(*instance.stops, *stops), travel=travel)
    if not stops:
        return instance
    if travel.streets and travel.streets.lines is not None:
        from routelab.instances.roads.more_places import with_legs_from

        return with_legs_from(more, first, watch)
    for node, stop in enumerate(stops, first):
        if stop.place and not stop.excluded:
            try:
                travel = _placed(travel, node, stop.place, watch)
            except InputError as error:
                raise InputError(f"{stop.name or f'stop {stop.id}'}: {error}") from None
    return replace(more, travel=travel)


def with_moved_stops(instance: Instance, moved: Mapping[int, Stop], watch: Watch) -> Instance:
    """Return the instance with some stops at new places. A whole map is routed on only once."""
    if instance.travel.map and _map_at_hand(instance.travel):
        if cause := why_fixed(instance):
            raise InputError(cause)
        for k, stop in moved.items():
            check_stop(instance, k, instance.stops[k], stop)
        stops = tuple(moved.get(k, stop) for k, stop in enumerate(instance.stops))
        return _routed_again(replace(instance, stops=stops), [*moved.values()], watch)
    for k, stop in moved.items():
        try:
            instance = with_node(instance, k + len(instance.depots), stop, watch)
        except InputError as error:
            raise InputError(f"{stop.name or f'stop {stop.id}'}: {error}") from None
    return instance


def with_allowed_vehicles(instance: Instance, stop: int, types: Collection[int]) -> Instance:
    """Return the instance in which only some vehicle types may serve a stop, or all for none."""
    stops, fleet = list(instance.stops), instance.fleet
    skills = {skill for skill in stops[stop].skills if not skill.startswith(VEHICLE_SKILL)}
    if 0 < len(types) < len(fleet):
        names = " or ".join(fleet[k].name or f"type {k + 1}" for k in sorted(types))
        tie = VEHICLE_SKILL + names.casefold().replace(",", "")
        while {k for k, vehicle in enumerate(fleet) if tie in vehicle.skills} not in (
            set(),
            {*types},
        ):
            tie += "'"  # the types were renamed or copied since it was made
        skills.add(tie)
        fleet = tuple(
            replace(v, skills=v.skills | {tie}) if k in types else v for k, v in enumerate(fleet)
        )
    stops[stop] = replace(stops[stop], skills=frozenset(skills))
    return replace(instance, stops=tuple(stops), fleet=fleet)


def without_stops(instance: Instance, plan: Plan, stops: Collection[int]) -> tuple[Instance, Plan]:
    """Return both with some stops deleted, and the other ends of their jobs. Other legs stay."""
    gone, depots = with_partners(instance, stops), len(instance.depots)
    kept = [stop for stop in range(len(instance.stops)) if stop not in gone]
    travel = legs_among(instance.travel, [*range(depots), *(stop + depots for stop in kept)])
    index = {stop: k for k, stop in enumerate(kept)}
    routes = (
        replace(r, visits=tuple(replace(v, stop=index[v.stop]) for v in r.visits))
        for r in without(plan, gone).routes
    )
    left = tuple(instance.stops[stop] for stop in kept)
    fleet = with_goods_renamed(instance, {instance.stops[stop].id: "" for stop in gone})
    return replace(instance, stops=left, fleet=fleet, travel=travel), Plan(tuple(routes))


def based_at(instance: Instance, depot: int) -> list[int]:
    """Return the vehicle types that start or end at a depot."""
    return [k for k, vehicle in enumerate(instance.fleet) if depot in (vehicle.start, vehicle.end)]


def without_depot(
    instance: Instance, plan: Plan, depot: int, heir: int | None = None
) -> tuple[Instance, Plan]:
    """Return both with a depot deleted. All other legs stay.

    Its vehicles and their routes move to the depot `heir`. Without one, their types are deleted.
    Its reloads move to the heir too, or else to another depot at which their vehicle reloads.
    """
    if len(instance.depots) == 1:
        raise InputError("it is the only depot")
    if left := [v.route for v in instance.fleet if v.past and v.start == depot]:
        raise InputError(f"route {left[0]} has left from it")
    if heir is None and (based := based_at(instance, depot)):
        kept = [k for k in range(len(instance.fleet)) if k not in based]
        if not kept:
            raise InputError("every vehicle starts or ends there")
        instance, plan = with_types(instance, plan, [instance.fleet[k] for k in kept], kept)

    def index(old: int) -> int:
        new = heir if old == depot and heir is not None else old
        return new - (new > depot)

    def rebased(v: VehicleType) -> VehicleType:
        reloads = dict.fromkeys(index(k) for k in v.reload_depots if k != depot or heir is not None)
        end = None if v.end is None else index(v.end)
        return replace(v, start=index(v.start), end=end, reload_depots=tuple(reloads))

    def reload(old: int | None, kind: int) -> int | None:
        if old == depot and heir is None:
            return (*fleet[kind].reload_depots, fleet[kind].start)[0]
        return None if old is None else index(old)

    def rerouted(route: Route) -> Route:
        visits = (replace(v, reload=reload(v.reload, route.vehicle_type)) for v in route.visits)
        return replace(route, visits=tuple(visits))

    fleet = tuple(map(rebased, instance.fleet))
    locks = tuple(
        replace(lock, reloads=tuple(reload(old, lock.vehicle_type) for old in lock.reloads))
        for lock in instance.locks
    )
    depots = instance.depots[:depot] + instance.depots[depot + 1 :]
    travel = legs_among(instance.travel, [k for k in range(instance.travel.size) if k != depot])
    changed = replace(instance, depots=depots, fleet=fleet, travel=travel, locks=locks)
    return changed, replace(plan, routes=tuple(map(rerouted, plan.routes)))


def with_types(
    instance: Instance, plan: Plan, fleet: Sequence[VehicleType], origins: Sequence[int | None]
) -> tuple[Instance, Plan]:
    """Return both with other vehicle types. `origins` has the former index of each, or None.

    The stops of a deleted type's routes become unserved. A renamed type keeps its times at stops.
    """
    check_types(instance, fleet, origins)
    timed = {name for s in instance.stops for name in (*s.service_by_type, *s.setup_by_type)}
    former = ("" if old is None else instance.fleet[old].name for old in origins)
    fleet = [
        replace(v, category=name) if name in timed and name != v.name and not v.category else v
        for v, name in zip(fleet, former, strict=True)
    ]
    index = {old: new for new, old in enumerate(origins) if old is not None}
    if list(origins) != list(range(len(instance.fleet))):
        fleet = [replace(vehicle, numbers=()) for vehicle in fleet]
    locks = [
        replace(lock, vehicle_type=index[lock.vehicle_type])
        for lock in instance.locks
        if lock.vehicle_type in index
    ]
    routes = (
        Route(r.visits, index[r.vehicle_type]) for r in plan.routes if r.vehicle_type in index
    )
    instance = _with_new_names(instance, {old: fleet[new] for old, new in index.items()})
    return instance.with_fleet(tuple(fleet)).with_locks(locks), Plan(tuple(routes))


def _with_new_names(instance: Instance, heirs: Mapping[int, VehicleType]) -> Instance:
    """Return the instance with today's routes following their vehicles, given by former index."""
    names = {(instance.fleet[k].name, instance.fleet[k].driver): v for k, v in heirs.items()}

    def following(stop: Stop) -> Stop:
        if not (old := stop.today) or not (heir := names.get((old.vehicle, old.driver))):
            return stop
        route = heir.name if old.route == old.vehicle else old.route
        return replace(stop, today=replace(old, route=route, vehicle=heir.name, driver=heir.driver))

    return replace(instance, stops=tuple(map(following, instance.stops)))


def on_fitting_roads(old: Instance, new: Instance, watch: Watch = unwatched) -> Instance:
    """Return an instance whose fleet was changed, with each vehicle on roads that admit it."""
    if new.travel.streets is None:
        return new
    from routelab.instances.roads.offline import fitted  # it brings scipy

    return fitted(old, new, watch)


def _free_id(instance: Instance, prefix: str, first: int) -> str:
    taken = {depot.id for depot in instance.depots} | {stop.id for stop in instance.stops}
    return next(name for k in count(first) if (name := f"{prefix}{k}") not in taken)


def legs_among(travel: Travel, kept: Sequence[int]) -> Travel:
    """Return `Travel.among` with the streets under those legs."""
    profiles = {name: legs_among(legs, kept) for name, legs in travel.profiles.items()}
    legs, streets = replace(travel, profiles={}).among(kept), None
    if travel.streets and legs.durations is not None:
        from routelab.instances.roads.rerouting import among

        streets = among(travel.streets, np.array(kept, np.int64), legs.durations)
    return replace(legs, streets=streets, profiles=profiles)


def _following(instance: Instance, other: Stop, old: Stop, new: Stop) -> Stop:
    """Return the other end of a job, one end of which was changed. It may have left the job."""
    joins_another = new.job != old.job and any(stop.job == new.job for stop in instance.stops)
    if not new.job or joins_another:
        return other
    return replace(
        other,
        job=new.job,
        job_end="delivery" if new.job_end == "pickup" else "pickup",
        pickup=new.delivery,
        delivery=new.pickup,
        max_ride=other.max_ride if new.max_ride == old.max_ride else new.max_ride,
    )


def _unless_off_road(instance: Instance, stop: int, reason: str) -> str:
    by_roads = not without_roads(instance).stops[stop].excluded
    return "" if by_roads and reason == instance.stops[stop].excluded else reason


def _check_place(instance: Instance, place: Place | None) -> None:
    if cause := why_fixed(instance):
        raise InputError(cause)
    if place is None:
        raise InputError("the place needs both of its coordinates")
    if instance.geographic and not (abs(place[0]) <= 180 and abs(place[1]) <= 90):
        raise InputError(f"longitude {place[0]:g} and latitude {place[1]:g} are not on earth")


def _is_left_to_some(instance: Instance, node: int) -> bool:
    """Whether only some vehicles get near a stop, so that a change to its order may change who."""
    stop = node - len(instance.depots)
    if instance.now is not None or not 0 <= stop < len(instance.stops):
        return False
    return len({out_of_reach(instance, kind, [stop])[0] for kind in instance.fleet}) > 1


def _map_at_hand(travel: Travel) -> bool:
    from routelab.instances.roads.prepared import reopen

    found = travel.map and reopen(travel.map.name, travel.map.key)
    return bool(found and (found.is_large() or any(t.streets for t in travel.profiles.values())))


def _routed_again(instance: Instance, moved: Sequence[Depot | Stop], watch: Watch) -> Instance:
    from routelab.instances.roads.offline import routed_again

    routed = routed_again(instance, watch) or instance
    reasons = {stop.id: stop.excluded for stop in routed.stops}
    for stop in moved:
        if isinstance(stop, Stop) and not stop.excluded and (reason := reasons[stop.id]):
            place = f"the place of {stop.name or f'stop {stop.id}'}" if moved[1:] else "that place"
            raise InputError(f"{place} cannot be served: {reason.partition(': ')[2].rstrip('.')}")
    return routed


def _placed(travel: Travel, node: int, place: Place, watch: Watch) -> Travel:
    if own := travel.profiles:
        profiles = {name: _placed(legs, node, place, watch) for name, legs in own.items()}
        return replace(_placed(replace(travel, profiles={}), node, place, watch), profiles=profiles)
    if travel.streets:
        from routelab.instances.roads.rerouting import rerouted

        return rerouted(travel, node, place, watch)
    assert travel.points is not None
    points = np.pad(travel.points, ((0, int(node == travel.size)), (0, 0)))
    points[node, :2] = place
    if travel.metric == "geo":  # latitude first, in degrees and minutes
        whole = np.trunc(place[::-1])
        points[node, :2] = whole + (place[::-1] - whole) * 3 / 5
    return replace(travel, points=points)
