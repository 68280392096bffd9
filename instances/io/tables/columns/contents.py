"""What a cell looks like, and so which roles its column can have."""

import re
from collections.abc import Callable, Sequence

from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.dates import is_day, reads_as_day
from routelab.instances.io.tables.cells.numbers import (
    LONGEST_CELL,
    is_number,
    parse_number,
    without_unit,
)
from routelab.instances.io.tables.cells.places import looks_like_degrees, parse_angle, parse_pair
from routelab.instances.io.tables.cells.times import (
    Moment,
    parse_duration,
    parse_time,
    parse_windows,
)
from routelab.instances.io.tables.cells.words import NO, UNLIMITED, YES, folded
from routelab.instances.io.tables.columns.names import LEVELS
from routelab.instances.io.tables.columns.roles import (
    DURATIONS,
)


def suits(role: str, cell: str) -> bool:
    """Whether a cell can be read in a role."""
    return role in NAMING_ROLES or bool(attempt(_TESTS.get(role, is_amount), cell))


def clock_time(cell: str) -> Moment:
    """Parse a time, but refuse a bare date, which does not mark a column as a window."""
    moment = parse_time(cell, "mdy" if re.match(r"\d\d?/(1[3-9]|[23]\d)/", cell) else "dmy")
    if moment.whole_day:
        raise ValueError("is a date")
    return moment


def is_time_of_day(moment: Moment, *, bare_hours: bool) -> bool:
    """Whether a time is on the clock, or else a bare hour where those count."""
    return not moment.bare or (bare_hours and moment.value <= 24)


def are_serial(cells: Sequence[str], *, small: bool) -> bool:
    """Whether cells number their rows. Loads of 1, 2, 3 are loads, unless `small` ones count."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    numbers = [*map(int, cells)]
    counts_up = numbers == [*range(numbers[0], numbers[0] + len(numbers))]
    return len({*numbers}) == len(numbers) and (min(numbers) >= 10**6 or (small and counts_up))


def is_amount(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_number(without_unit(cell)[0])


def is_place(cell: str) -> bool:
    """Whether a cell has both coordinates, with decimals or degrees."""
    return bool(parse_pair(cell)) and len(re.findall(r"\d[.,]\d{3}|°", cell)) > 1


def is_address(cell: str) -> bool:
    """Whether a cell has a word and a number, or a comma before a word, as an address has."""
    text = cell[:LONGEST_CELL]
    worded = re.search(r"[^\W\d]{3}", text) and re.search(r" \d|\d,? |, ", text)
    return bool(worded) and "@" not in text and not parse_pair(text)


def is_window(cell: str) -> bool:
    """Whether a cell is a window on the clock, with both of its ends."""
    on_clock = re.search(r"\d(:\d\d|\s*[ap]m|h|\s*uhr)", cell.lower())
    return bool(on_clock and (windows := attempt(parse_windows, cell)) and all(windows[0]))


def is_clock(cell: str) -> bool:
    """Whether a cell is one time on the clock."""
    return bool(re.search(r":|\d\s*[ap]m", cell.lower()) and attempt(clock_time, cell))


def is_day_number(cell: str) -> bool:
    """Whether a cell is a whole number that can stand for a day."""
    return cell.isdecimal() and reads_as_day(cell, "dmy")


def is_label(cell: str) -> bool:
    """Whether a cell is text that reads as nothing else."""
    known = (is_amount, is_day, is_clock, is_window)
    return folded(cell) not in YES | NO - {"n"} and not any(test(cell) for test in known)


def _is_duration(cell: str) -> bool:
    return is_number(cell) or parse_duration(cell) >= 0


def is_answer(cell: str) -> bool:
    """Whether a cell says yes or no in words."""
    return folded(cell) in YES | NO and not is_number(cell)


def _is_limit(cell: str) -> bool:
    return folded(cell) in UNLIMITED or _is_duration(cell)


def _runs_between(cell: str) -> bool:
    return all(parse_windows(cell)[0]) and not is_day(cell)


NAMING_ROLES = ("driver", "profile", "reload_depots", "group", "job")
_TESTS: dict[str, Callable[[str], object]] = {
    "lat": lambda cell: looks_like_degrees(cell) or not parse_number(cell).is_integer(),
    "lon": lambda cell: looks_like_degrees(cell) or not parse_number(cell).is_integer(),
    "end_lat": parse_angle,
    "end_lon": parse_angle,
    "place": lambda cell: parse_pair(cell) and not is_number(cell),
    **dict.fromkeys(("opens", "opens_again", "break_opens", "release"), clock_time),
    **dict.fromkeys(("closes", "closes_again", "break_closes"), clock_time),
    **dict.fromkeys(("window", "window_again", "break_window"), parse_windows),
    **dict.fromkeys(DURATIONS, _is_limit),
    "closed": _runs_between,
    "trips": lambda cell: is_number(cell) or folded(cell) in YES | NO | UNLIMITED,
    "speed_factor": lambda cell: is_number(cell.rstrip("% ")),
    **dict.fromkeys(("open_start", "required"), lambda cell: folded(cell) in YES | NO),
    "skills": bool,
    "priority": lambda cell: (
        is_number(cell.lstrip("Pp")) or folded(cell) in YES | NO | LEVELS.keys()
    ),
}
