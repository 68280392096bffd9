"""The tables of a working day's rules, and the state that a search keeps for them.

Times are floats here, in the unit of scaled time, because rush hours make them fractional. The
modules beside this one each fill in one rule's part of the tables, and hold its arithmetic.
"""

from typing import Annotated, Any

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import ROUTE, State
from routelab.solvers.jit import inlined
from routelab.solvers.jit.bundle import Floats, Ints, ShortInts, record

NONE = -1
FOREVER = 1e18

# A site. Its windows are window[first_window:end_window]. late_rate is negative if they are hard.
# partner: the other end of its job, or NONE. next_member: the next of its group, in a ring.
# leader: the site that stands for its request. prize: infinite where it must be served.
# usual_route: the number of the route from which it is not moved for free, or 0.
CALL = record(
    "first_window end_window partner picks_up next_member leader usual_route",
    "release late_rate max_ride prize",
)
WINDOW = record("", "opens closes")
# A vehicle type. Its depots are reload_depot[first_depot:end_depot], and its planned breaks
# pause[first_break:end_break]. It is `labelled` if its earliest schedule is not all that counts.
# A number from its profile's matrices, times length_unit or time_unit, is a scaled length or time.
SHIFT = record(
    "profile category open_start trips max_stops first_depot end_depot first_break end_break "
    "recurring labelled route",
    "length_unit time_unit starts ends reload_time break_time break_after break_after_driving "
    "driven max_driving overtime_after overtime_rate driving_rate service_rate",
)
PAUSE = record("first_window end_window always", "duration over_at")


class DayProblem(Problem):
    """A problem with the rules of a working day. Only `call` is filled unless it is walked."""

    call: Annotated[Any, CALL]
    window: Annotated[Any, WINDOW]
    shift: Annotated[Any, SHIFT]
    horizon: float  # no window opens later, and no speed changes
    categories: int
    service: Floats  # [site * categories + category]
    setup: Floats
    allowed: ShortInts  # [site * type_count + vehicle_type]
    reloads: int  # whether any vehicle may reload
    releases: int  # whether any stop has a release time
    rides: int  # whether any ride is limited
    move_cost: float
    rough: int  # whether an insertion's estimate often misses its price

    loads: int  # dimensions
    unloaded: Ints  # [site * loads + dim]: what comes from the depot
    loaded: Ints  # what is taken on board; negative at a job's delivery
    room: Ints  # [vehicle_type * loads + dim]
    reload_depot: Ints
    pause: Annotated[Any, PAUSE]
    pause_room: Ints  # [pause * loads + dim]: the most that may be on board

    # [(profile * stride + a) * stride + b]. The first four leave out profile 0, the problem's own.
    profile_length: ShortInts
    profile_time: ShortInts
    profile_length_to: ShortInts  # the transposes
    profile_time_to: ShortInts
    has_leg_costs: int
    leg_cost: Floats
    has_leg_classes: int
    leg_class: ShortInts
    changes: int  # of speed; 0 without rush hours
    least_pace: float  # no leg takes less than this share of its usual time
    change: Floats  # their times, and then FOREVER
    speed: Floats  # [leg_class * (changes + 1) + period]


class SelectiveState(State):
    """Routes that choose among optional stops and alternatives.

    A request that is left out is named by one of its sites. While the search runs, an optional one
    is not among the `absent`, but marked as `declined`.
    """

    declined: Ints  # [leader]
    offered_in: Ints  # [leader]: the epoch in which it last went into the pool
    offers: int
    offer: Ints  # the declined requests that went into the pool in this epoch
    subsidy: float  # the search values a prize higher by this share; `cost` does not
    generosity: float  # in this epoch, a place may cost that many times the prize


# A stop, a reload or an end of a route, with the leg to it at the usual speed. Its windows count
# from `floor` to `ceiling` only. heavy: a bit for each planned break that the leg's load forbids.
# ride_from: the halt where a limited ride to here began. riding: whether one goes on afterwards.
# latest: the last time to leave it without more time warp. left: the least work that follows it.
HALT = record("site leg_class heavy ride_from riding", "driving service floor ceiling latest left")
# A partial schedule: see `labels`.
LABEL = record(
    "taken parent",
    "departure time slack slope worked driven ridden driving waiting late_cost violation",
)
# What an insertion's estimate needs of a node. leave: the earliest departure. latest: the latest
# arrival that adds no time warp. cost, to_depot, onward: the Way to the next node, which is reached
# at `reaches`.
# busy: from its trip's start until it is left, without waiting. deadline: the latest start of that
# trip which reaches it in time. release: the latest from it to its trip's end. jobs: still open.
SUMMARY = record("jobs", "leave latest service cost to_depot onward reaches busy deadline release")
# The load segments from its trip's start through a node, and from the node to its trip's end.
CARGO = record("ahead_off ahead_on ahead_peak rest_off rest_on rest_peak")
# A place for `stop` after node `after`, with the depots of the reloads before and behind it.
# Its partner, if any, goes after node `second`.
CANDIDATE = record("stop after second reload_before reload_behind", "estimate")


class WalkedState(SelectiveState):
    """Routes whose figures come from a walk. A reload is a mark on the stop that follows it."""

    reload: Ints  # [node]: a depot, or NONE
    old_reload: Ints  # beside `old_node`
    best_reload: Ints

    halt: Annotated[Any, HALT]  # the route that is being walked
    picked_up: Ints  # [site]: the halt of a pickup in that route, while its job is on board
    label: Annotated[Any, LABEL]
    label_room: int
    walked: Annotated[Any, ROUTE]  # row 0: the last walk's figures; row 1: the best candidate's

    summarised: Ints  # [route]: whether what follows is up to date
    trips: Ints  # [route]
    summary: Annotated[Any, SUMMARY]
    cargo: Annotated[Any, CARGO]  # [node * loads + dim]
    candidates: int
    most_candidates: int
    candidate: Annotated[Any, CANDIDATE]  # the lowest estimate first
    scanned_in: Ints  # [route]: the scan that last looked at it
    scans: int


@inlined
def nudged(time: float) -> float:
    """Return a time plus what rounding may add, which is less than the evaluation allows."""
    return time + 1e-13 * abs(time)


@inlined
def excess(value: float, limit: float) -> float:
    """Return by how much a value is beyond a limit, rounding aside."""
    return value - limit if value > nudged(limit) else 0.0
