"""The courier scenario's parameters. The defaults are the chapter's, with money in HK$."""

from dataclasses import dataclass

from routelab.solvers.parameters import Params, param
from routelab.solvers.scenarios.unmet import LET_GO_HELP

MOST_CUSTOMERS = 1000
_COSTS, _TIMES, _USER = "Costs", "Times and speeds", "Your table, and limits"


@dataclass(frozen=True, kw_only=True)
class CourierParams(Params):
    customers: int = param(
        80, low=1, high=MOST_CUSTOMERS, label="Customers", help="How many the example has."
    )
    depot: str = param(
        "edge",
        choices=("edge", "half-way", "centre"),
        label="Depot",
        help="Where the example's depot lies in its square.",
    )
    side: float = param(
        200.0,
        low=1,
        high=2000,
        label="Side (min)",
        help="The side of the example's square, in minutes by van.",
    )
    seats: int = param(
        6, low=1, high=100, label="Seats", help="The people in a van, with its driver."
    )
    van_cost: float = param(
        19000.0,
        low=0,
        high=1e8,
        label="Van a month",
        help="The fixed cost of a van with its driver.",
        group=_COSTS,
    )
    courier_cost: float = param(
        7000.0,
        low=0,
        high=1e8,
        label="Courier a month",
        help="The fixed cost of a courier on foot.",
        group=_COSTS,
    )
    hourly_cost: float = param(
        70.0,
        low=0,
        high=1e6,
        label="Hour of driving",
        help="The cost of an hour's driving. Walking costs less, in the ratio of the speeds.",
        group=_COSTS,
    )
    days: int = param(
        20,
        low=1,
        high=100,
        label="Sessions a month",
        help="How often a month the plan is carried out.",
        group=_COSTS,
    )
    session: int = param(
        300,
        low=10,
        high=1440,
        label="Session (min)",
        help="The length of the session. A table's depot hours, or later times, replace it.",
        group=_TIMES,
    )
    head_start: int = param(
        480,
        low=0,
        high=1440,
        label="Head start (min)",
        help="How long before the example's session people may set out. A table has depot hours.",
        group=_TIMES,
    )
    service: int = param(
        5,
        low=1,
        high=240,
        label="Pickup (min)",
        help="The time at a customer that has no service time of its own.",
        group=_TIMES,
    )
    early: int = param(
        5,
        low=0,
        high=1440,
        label="Early by (min)",
        help="How long before a stated pickup time the pickup may start.",
        group=_TIMES,
    )
    late: int = param(
        10,
        low=0,
        high=1440,
        label="Late by (min)",
        help="How long after its flight deadline a document may reach the depot.",
        group=_TIMES,
    )
    van_speed: float = param(
        20.8,
        low=0.1,
        high=200,
        label="Van (km/h)",
        help="A van's speed. Where driving times are given, it only sets the ratio to walking.",
        group=_TIMES,
    )
    walk_speed: float = param(
        5.0, low=0.1, high=200, label="On foot (km/h)", help="A courier's speed.", group=_TIMES
    )
    flight_column: str = param(
        "",
        label="Flight column",
        help="The column with the flight deadlines. Empty takes one named like flight or deadline.",
        group=_USER,
    )
    let_go: str = param("", label="Rules let go", help=LET_GO_HELP, group=_USER)
    groups: int = param(
        300_000,
        low=100,
        high=2_000_000,
        label="Most groups",
        help="The most groups listed for vans, and for couriers. Beyond it nothing is proven.",
        group=_USER,
    )
