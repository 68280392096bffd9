"""The plausible readings of times of day. Each function lists them, the likeliest first."""

from collections.abc import Sequence
from statistics import median_low

HOUR = 3600
NOON = 12 * HOUR


def time_units(values: Sequence[float], *, padded: bool) -> list[str]:
    """Judge the bare numbers in a table's windows. `padded` is whether one is such as 0830."""
    most, usual = max(values), median_low(values)
    whole = all(value.is_integer() for value in values)
    if most == 0 or (usual <= 1 and most < 2 and not whole):
        return ["days"]
    if usual > 1e8:
        return ["unix"]
    if 30_000 < usual < 80_000 and not whole:
        return ["days"]
    if most <= 48:
        cents = {round(value * 100) % 100 for value in values}
        if cents <= {0, 25, 50, 75} or max(cents) > 59:
            return ["h"]
        return ["h.mm"] if cents <= {0, 15, 30, 45} else ["h.mm", "h"]
    if most <= 2400 and whole and all(value % 100 < 60 for value in values):
        # People open and close on a quarter of an hour.
        as_digits = all(value % 100 % 15 == 0 for value in values)
        as_minutes = all(value % 15 == 0 for value in values)
        if padded or most > 1440 or (as_digits and not as_minutes):
            return ["hhmm"]
        if as_minutes and not as_digits:
            return ["min"]
        return ["hhmm", "min"] if as_digits else ["min", "hhmm"]
    if most <= 1440:
        return ["min"]
    return ["min", "s"] if most <= 2880 else ["s", "min"] if most <= 7 * 1440 else ["s"]


def reversed_window(
    opens: float, closes: float, *, may_be_pm: bool, padded: bool, clock_of_24: bool
) -> list[str]:
    """Judge a window that closes before it opens, as `afternoon`, `night` or `exchanged`.

    `may_be_pm` is whether its end has neither am nor pm, and `padded` whether that is such as
    02:00. `clock_of_24` is whether the table has times such as 14:00.
    """
    overnight = closes + 24 * HOUR - opens
    if closes == 0:
        return ["night"]
    if may_be_pm and 5 * HOUR <= opens < 13 * HOUR and closes + NOON > opens:
        late_bar = (clock_of_24 and overnight <= 16 * HOUR) or (padded and closes <= 3 * HOUR)
        return ["afternoon", "night"] if late_bar else ["afternoon"]
    if overnight <= NOON or (closes < 7 * HOUR and overnight <= 22 * HOUR):
        return ["night"]
    return ["night", "exchanged"] if overnight <= 16 * HOUR else []


def in_small_hours(opens: float | None, closes: float) -> bool:
    """Whether a window such as 2-4 is so early that the afternoon is as likely."""
    if opens is None:
        return HOUR <= closes <= 5 * HOUR
    return HOUR <= opens <= closes <= 7 * HOUR and opens < 5 * HOUR


def service_clocks(leading: Sequence[int], unit: str) -> list[str]:
    """Judge whether service times such as 5:30 start with hours (`h`) or minutes (`min`).

    `leading` has the numbers before the colons, and `unit` is the header's, or "".
    """
    most = max(leading)
    if unit == "h" or (unit != "s" and most == 0):
        return ["h"]
    if unit == "s" or most >= 12 or (unit == "min" and most >= 3):
        return ["min"]
    return ["min", "h"] if unit == "min" or most >= 3 else ["h"]
