"""The tables that the kernels of the neighbourhood share.

A *segment* is the stops of a route after one node up to and including another; it is empty if the
two are the same. Every move swaps a segment at one stop with a segment that follows an *anchor*
node. An *exchange* says how long the two segments are, and which parts are reversed.
"""

from typing import Annotated, Any

from routelab.solvers.core.state import ROUTE
from routelab.solvers.jit.bundle import Bundle, Ints, ShortInts, record

NONE = -1
REACH = 30  # the most stops in a segment of a given size
# An exchange's `one` is k for k stops from the stop on, REACH + k for k stops that end with it, or
# TAIL. Its `two` is the number of stops after the anchor, or TAIL.
TAIL = 2 * REACH + 1
DESCEND, STEP, RANDOM_WALK = range(3)  # values of Moves.mode
NO_ASPIRATION, BEST_PLAN, BEST_WITH_ASSIGNMENT = range(3)  # values of Moves.aspiration

# move: its index in `exchanges.MOVES`. stay: the segments keep their order, and are only reversed.
EXCHANGE = record("move one two reverse_one reverse_two reverse_middle stay")
# A node's position, and the totals from its route's start: the length, the length if driven
# backwards, and the plain load.
MARK = record("position ahead back load")
SUMMARY = record("a b c d")  # a segment of `rules`, for times or for one load dimension
PIECE = record("first last reverse drive")  # drive: the time of the leg that enters it
# A move: the exchange, and the two segments.
MOVE = record("exchange before_one last_one before_two last_two", "price")
# What a search remembers of a leg, in both directions alike: until when it may not be added,
# until when it may not be dropped, how often it was penalised and what that adds to its cost.
LEG = record("banned kept penalties", "edge_penalty")
# The assignment of a stop to a route: until when it is tabu, how often the stop was put
# there, and the cost of the best plan that had it there, or 0.
ASSIGNMENT = record("banned visits", "level")
MOVER = record("stop origin target")


class Moves(Bundle):
    """The settings, summaries and memory of one search, and the state of its resumable scan."""

    mode: int
    first_improvement: int
    neighbours: int  # 0 tries every anchor
    new_routes: int
    longest_leg: float  # a stop is not anchored at a neighbour that is further away
    share: float  # of the stops that a step looks at
    route_weight: float  # if not 0, a route is priced at this many average routes
    temperature: float
    local: int  # whether each random move is near the one before

    exchange: Annotated[Any, EXCHANGE]
    group: Ints  # where the four groups of `exchanges.table` begin, and the last one ends
    longest_one: int
    longest_two: int

    stale: int  # whether the routes were changed from outside
    mark: Annotated[Any, MARK]
    summary: Annotated[Any, SUMMARY]
    levels: int
    layers: int
    level_of: ShortInts  # the highest bit of a number
    route_code: Ints
    code: int  # a hash of the plan's legs

    order: Ints  # in which the stops are scanned
    stops: int
    fresh: int  # whether a descent, a step or a series of draws begins
    cursor: int
    found: int  # whether this pass has made a move
    stuck: int
    draws: int  # random moves still to be tried
    focus: int
    awake: Ints  # by site: first improvement skips the stops whose surroundings have not changed
    settled: Ints  # by slot: best improvement skips the moves between routes that are asleep
    touched: Ints  # by site: whether a leg at it has changed; the caller clears this
    before_one: Ints  # by an exchange's `one`, for the current stop
    last_one: Ints
    last_two: Ints  # by an exchange's `two`, for the current anchor

    move: Annotated[Any, MOVE]  # the one on trial, and the best so far
    piece: Annotated[Any, PIECE]  # the routes that it makes
    pieces: Ints
    slot: Ints
    outcome: Annotated[Any, ROUTE]
    added: Ints  # its legs, as indexes into `leg`
    dropped: Ints
    changed_legs: Ints  # how many were added, and how many dropped
    mover: Annotated[Any, MOVER]
    movers: int
    last_move: int  # its index in `exchanges.MOVES`

    remembers: int  # whether moves obey and update the tabu memory
    now: int  # the number of remembered moves
    mask: int  # the three tables have mask + 1 rows; on large instances, entries share rows
    leg: Annotated[Any, LEG]
    assignment: Annotated[Any, ASSIGNMENT]
    seen: Ints  # by plan code: until when that plan is tabu
    ban_tenure: int  # for how many moves a dropped leg may not be added
    keep_tenure: int  # an added leg may not be dropped
    assignment_tenure: int  # a stop may not return to its route, or move in it again
    plan_tenure: int  # a plan may not be visited again
    leg_limit: int  # a move is tabu with this many tabu legs
    aspiration: int
    tabu_hits: int  # moves that would have been the best so far, but were tabu
    frequency_rate: float  # a non-improving move pays this for each earlier use of an assignment
    edge_penalty_weight: float  # λ of guided local search: a leg costs λ x its edge_penalty more
