"""The named moves, each as the exchanges of two segments that the kernels try for it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, product
from typing import Any, NamedTuple

from routelab.solvers.jit.bundle import rows
from routelab.solvers.neighbourhood.layout import EXCHANGE, REACH, TAIL

WITHIN = ("relocate_within", "exchange_within", "two_opt", "or_opt", "three_opt")
BETWEEN = ("relocate", "exchange", "two_opt_star", "interchange", "cross", "inverted_cross")
MOVES = WITHIN + BETWEEN


class Exchange(NamedTuple):
    """A row of `layout.EXCHANGE`, without its move."""

    one: int
    two: int = 0
    reverse_one: bool = False
    reverse_two: bool = False
    reverse_middle: bool = False
    stay: bool = False


class Table(NamedTuple):
    """What `Moves` needs to know of the chosen moves."""

    exchange: Any
    group: tuple[int, ...]
    longest_one: int
    longest_two: int


@lru_cache(maxsize=256)
def table(moves: tuple[str, ...], cross: int, interchange: int, lists: bool) -> Table:
    """Return the exchanges in four groups: within a route, and then between two routes. Of each,
    first those anchored at a neighbour, and then those anchored at the node before a neighbour.

    With neighbour `lists`, each exchange is oriented so that a new leg joins the stop and its
    neighbour. Without, every node is an anchor, and the second and fourth groups are empty.
    """
    groups: list[dict[Exchange, int]] = [{}, {}, {}, {}]
    for move in moves:
        at = 0 if move in WITHIN else 2
        for exchange in _exchanges(move, cross, interchange):
            for before, oriented in _oriented(exchange) if lists else [(0, exchange)]:
                if lists or exchange.one >= exchange.two:  # the other stop's turn finds the rest
                    groups[at + before].setdefault(oriented, MOVES.index(move))
    flat = [(move, *exchange) for group in groups for exchange, move in group.items()]
    exchanges = rows(len(flat) + 1, EXCHANGE)
    exchanges[: len(flat)] = flat
    sizes = [[(k - 1) % REACH + 1 if 0 < k < TAIL else 0 for k in row[1:3]] for row in flat]
    longest = [max(column) for column in zip([0, 0], *sizes, strict=True)]
    return Table(exchanges, (0, *accumulate(map(len, groups))), *longest)


def _exchanges(move: str, cross: int, interchange: int) -> list[Exchange]:
    pairs = [pair for pair in product(range(1, cross + 1), repeat=2) if pair != (1, 1)]
    sizes = range(1, REACH + 1)
    return {
        "relocate_within": [Exchange(1)],
        "exchange_within": [Exchange(1, 1)],
        "two_opt": [Exchange(1, reverse_middle=True)],
        "or_opt": [Exchange(2), Exchange(3)],
        "three_opt": [
            *(Exchange(k) for k in sizes),
            *(Exchange(k, reverse_one=True) for k in sizes[1:]),
            *(Exchange(k, reverse_middle=True) for k in sizes),
            *(Exchange(k, reverse_one=True, reverse_middle=True, stay=True) for k in sizes[1:]),
        ],
        "relocate": [Exchange(1)],
        "exchange": [Exchange(1, 1)],
        "two_opt_star": [Exchange(TAIL, TAIL)],
        "interchange": [
            Exchange(k, j) for k in sizes[:interchange] for j in range(interchange + 1)
        ],
        "cross": [Exchange(k, j) for k, j in pairs],
        "inverted_cross": [Exchange(k, j, reverse_one=True, reverse_two=True) for k, j in pairs],
    }[move]


def _oriented(exchange: Exchange) -> Iterator[tuple[int, Exchange]]:
    """Yield whether the anchor is the node before the neighbour, and the exchange for that."""
    ending = exchange._replace(one=REACH + exchange.one) if 1 < exchange.one < TAIL else exchange
    if exchange.stay:
        yield 1, ending
        return
    yield 0, ending if exchange.reverse_one else exchange
    if exchange.two == 0 or exchange.one == exchange.two == 1:
        yield 1, exchange if exchange.reverse_one else ending
