"""Plain twins of the kernels: slow, in the user's own units, and exact on whole numbers.

A plan is a list of (vehicle type, stops) pairs.
"""

from itertools import pairwise, permutations
from math import inf
from types import SimpleNamespace


def leg(instance, a, b):
    """Return the length and time between two nodes. None is the end of an open route."""
    if b is None or a == b:
        return 0, 0
    travel = instance.travel
    length = travel.distances[a, b]
    time = length / travel.speed if travel.durations is None else travel.durations[a, b]
    return (inf, inf) if inf in (length, time) else (float(length), float(time))


def nodes(instance, vehicle_type, stops):
    vehicle = instance.fleet[vehicle_type]
    return [vehicle.start, *(len(instance.depots) + stop for stop in stops), vehicle.end]


def figures(instance, vehicle_type, stops):
    """Return what a route measures and by how much it breaks each rule."""
    vehicle, visited = instance.fleet[vehicle_type], [instance.stops[stop] for stop in stops]
    legs = [leg(instance, a, b) for a, b in pairwise(nodes(instance, vehicle_type, stops))]
    if barred := legs.count((inf, inf)):
        return SimpleNamespace(barred=barred, allowed=False, cost=inf)
    home = instance.depots[vehicle.start]
    windows = [(stop.opens, stop.closes, stop.service) for stop in visited]
    if vehicle.end is None:
        windows.append((0, vehicle.shift_end, 0))
    else:
        end = instance.depots[vehicle.end]
        windows.append((end.opens, min(end.closes, vehicle.shift_end), 0))

    def drive(clock):
        warp, duration, starts = 0, 0, []
        for (_, time), (opens, closes, service) in zip(legs, windows, strict=True):
            wait, late = max(0, opens - clock - time), max(0, clock + time - closes)
            starts.append(clock + time + wait - late)
            clock, warp = starts[-1] + service, warp + late
            duration += time + wait + service
        return warp, duration, starts

    # Bisect for the latest whole departure that adds no warp.
    early, late = max(home.opens, vehicle.shift_start), min(home.closes, vehicle.shift_end, 10**5)
    warp, _, starts = drive(early)
    while early < late:
        middle = (early + late + 1) // 2
        early, late = (middle, late) if drive(middle)[0] == warp else (early, middle - 1)
    duration, length = drive(early)[1], sum(length for length, _ in legs)

    overloads = []
    for dim, capacity in enumerate(vehicle.capacity):
        on_board = [
            sum(stop.delivery[dim] for stop in visited[done:])
            + sum(stop.pickup[dim] for stop in visited[:done] if stop.pickup)
            for done in range(len(visited) + 1)
        ]
        overloads.append(max(0, max(on_board) - capacity))
    broken = {
        "warp": warp,
        "too_far": max(0, length - vehicle.max_distance),
        "too_long": max(0, duration - vehicle.max_duration),
        "too_many": max(0, len(stops) - (vehicle.max_stops or inf)),
        "unskilled": sum(len(stop.skills - vehicle.skills) for stop in visited),
    }
    return SimpleNamespace(
        **broken,
        barred=0,
        overloads=overloads,
        allowed=not any([*broken.values(), *overloads]),
        length=length,
        duration=duration,
        starts=starts,
        cost=vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.time_cost * duration,
    )


def cost(instance, vehicle_type, stops):
    """Return a route's cost, which is infinite if it breaks a rule."""
    if not stops:
        return 0
    route = figures(instance, vehicle_type, stops)
    return route.cost if route.allowed else inf


def _spare_types(instance, plan):
    used = [vehicle_type for vehicle_type, stops in plan if stops]
    fleet = enumerate(instance.fleet)
    return [k for k, vehicle in fleet if vehicle.count is None or used.count(k) < vehicle.count]


def _roomiest(instance, plan, stop):
    able = [k for k in _spare_types(instance, plan) if cost(instance, k, [stop]) < inf]
    rank = {k: (-instance.fleet[k].capacity[0], cost(instance, k, [stop])) for k in able}
    return min(able, key=rank.get, default=None)


def _insertions(instance, plan, stop):
    """Yield the added cost and the new plan for each place."""
    routes = plan + [(vehicle_type, []) for vehicle_type in _spare_types(instance, plan)]
    for r, (vehicle_type, stops) in enumerate(routes):
        if stops or r >= len(plan):
            before = cost(instance, vehicle_type, stops)
            for at in range(len(stops) + 1):
                longer = vehicle_type, [*stops[:at], stop, *stops[at:]]
                changed = [route for route in [*routes[:r], longer, *routes[r + 1 :]] if route[1]]
                yield cost(instance, *longer) - before, changed


def insertion(instance, order):
    plan = []
    for stop in order:
        plan = min(_insertions(instance, plan, stop))[1]
    return sorted(plan)


def savings(instance, shape, turning):
    vehicle, count = instance.fleet[0], len(instance.stops)

    def saving(pair):
        i, j = pair[0] + 1, pair[1] + 1
        saved = leg(instance, i, vehicle.end)[0] + leg(instance, vehicle.start, j)[0]
        return saved - shape * leg(instance, i, j)[0]

    routes = [[stop] for stop in range(count)]
    for i, j in sorted(permutations(range(count), 2), key=saving, reverse=True):
        [one], [two] = ([route for route in routes if stop in route] for stop in (i, j))
        first = one[::-1] if turning and one[-1] != i else one
        second = two[::-1] if turning and two[0] != j else two
        pays = saving((i, j)) * vehicle.distance_cost + vehicle.fixed_cost >= 0
        adjacent = one is not two and (first[-1], second[0]) == (i, j)
        if pays and adjacent and cost(instance, 0, first + second) < inf:
            routes = [route for route in routes if route not in (one, two)] + [first + second]
    return sorted((0, route) for route in routes)


def solomon_i1(instance, alpha, mu, remoteness):
    """Seed each route with the stop that closes first."""
    plan, left, first = [], list(range(len(instance.stops))), len(instance.depots)
    while left:
        seed = max(left, key=lambda u: (instance.stops[u].priority, -instance.stops[u].closes))
        vehicle_type, stops = _roomiest(instance, plan, seed), [seed]
        while True:
            left, choices = [u for u in left if u not in stops], []
            path, starts = (
                nodes(instance, vehicle_type, stops),
                figures(instance, vehicle_type, stops).starts,
            )
            for u in left:
                for at, (i, j) in enumerate(pairwise(path)):
                    longer = [*stops[:at], u, *stops[at:]]
                    if (route := figures(instance, vehicle_type, longer)).allowed:
                        detour = leg(instance, i, first + u)[0] + leg(instance, first + u, j)[0]
                        c1 = alpha * (detour - mu * leg(instance, i, j)[0])
                        c1 += (1 - alpha) * (route.starts[at + 1] - starts[at])
                        direct = leg(instance, path[0], first + u)[0]
                        merit = instance.stops[u].priority, remoteness * direct - c1, -c1
                        choices.append((merit, longer))
            if not choices:
                break
            stops = max(choices)[1]
        plan.append((vehicle_type, stops))
    return sorted(plan)


def cwdth(instance, weight):
    plan, left = [], list(range(len(instance.stops)))
    vehicle_type, stops = None, []
    while left:
        choices = []
        for u in left:
            own = vehicle_type if stops else _roomiest(instance, plan, u)
            if cost(instance, own, [*stops, u]) < inf:
                length = leg(instance, *nodes(instance, own, [*stops, u])[-3:-1])[0]
                value = weight * length + (1 - weight) * instance.stops[u].closes
                choices.append((-instance.stops[u].priority, value, u, own))
        if choices:
            *_, u, vehicle_type = min(choices)
            stops.append(u)
            left.remove(u)
        if not choices or not left:
            plan.append((vehicle_type, stops))
            stops = []
    return sorted(plan)
