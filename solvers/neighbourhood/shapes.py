"""The named moves, as rows of shapes for the kernels."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, product
from typing import Any, NamedTuple

from routelab.solvers.jit.bundle import rows
from routelab.solvers.neighbourhood.layout import REACH, SHAPE, TAIL

WITHIN = ("relocate_within", "exchange_within", "two_opt", "or_opt", "three_opt")
BETWEEN = ("relocate", "exchange", "two_opt_star", "interchange", "cross", "inverted_cross")
MOVES = WITHIN + BETWEEN


class Shape(NamedTuple):
    """A row of `layout.SHAPE`, without its move."""

    one: int
    two: int = 0
    turn_one: bool = False
    turn_two: bool = False
    turn_middle: bool = False
    stay: bool = False


class Table(NamedTuple):
    """What `Moves` needs to know of the chosen moves."""

    shape: Any
    group: tuple[int, ...]
    longest_one: int
    longest_two: int


@lru_cache(maxsize=256)
def table(moves: tuple[str, ...], cross: int, interchange: int, lists: bool) -> Table:
    """Return the shapes in four groups: within a route, and then between two; of each, those that
    are anchored at a neighbour, and then those that are anchored just before one.

    With neighbour `lists`, each shape is laid so that a new leg joins the stop and its neighbour.
    Without, every node is an anchor, and the groups before a neighbour are empty.
    """
    groups: list[dict[Shape, int]] = [{}, {}, {}, {}]
    for move in moves:
        at = 0 if move in WITHIN else 2
        for shape in _shapes(move, cross, interchange):
            for before, laid in _laid(shape) if lists else [(0, shape)]:
                if lists or shape.one >= shape.two:  # the other stop's turn finds the rest
                    groups[at + before].setdefault(laid, MOVES.index(move))
    flat = [(move, *shape) for group in groups for shape, move in group.items()]
    shapes = rows(len(flat) + 1, SHAPE)
    shapes[: len(flat)] = flat
    sizes = [[(k - 1) % REACH + 1 if 0 < k < TAIL else 0 for k in row[1:3]] for row in flat]
    longest = [max(column) for column in zip([0, 0], *sizes, strict=True)]
    return Table(shapes, (0, *accumulate(map(len, groups))), *longest)


def _shapes(move: str, cross: int, interchange: int) -> list[Shape]:
    pairs = [pair for pair in product(range(1, cross + 1), repeat=2) if pair != (1, 1)]
    sizes = range(1, REACH + 1)
    return {
        "relocate_within": [Shape(1)],
        "exchange_within": [Shape(1, 1)],
        "two_opt": [Shape(1, turn_middle=True)],
        "or_opt": [Shape(2), Shape(3)],
        "three_opt": [
            *(Shape(k) for k in sizes),
            *(Shape(k, turn_one=True) for k in sizes[1:]),
            *(Shape(k, turn_middle=True) for k in sizes),
            *(Shape(k, turn_one=True, turn_middle=True, stay=True) for k in sizes[1:]),
        ],
        "relocate": [Shape(1)],
        "exchange": [Shape(1, 1)],
        "two_opt_star": [Shape(TAIL, TAIL)],
        "interchange": [Shape(k, j) for k in sizes[:interchange] for j in range(interchange + 1)],
        "cross": [Shape(k, j) for k, j in pairs],
        "inverted_cross": [Shape(k, j, turn_one=True, turn_two=True) for k, j in pairs],
    }[move]


def _laid(shape: Shape) -> Iterator[tuple[int, Shape]]:
    """Yield whether the anchor is the node before the neighbour, and the shape for that."""
    ending = shape._replace(one=REACH + shape.one) if 1 < shape.one < TAIL else shape
    if shape.stay:
        yield 1, ending
        return
    yield 0, ending if shape.turn_one else shape
    if shape.two == 0 or shape.one == shape.two == 1:
        yield 1, shape if shape.turn_one else ending
