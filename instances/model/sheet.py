"""What the user has chosen to have on the drivers' sheets. It is no rule of the problem."""

from dataclasses import dataclass, fields


@dataclass(frozen=True, kw_only=True)
class SheetLayout:
    """`columns` names the user's own columns to show, in order. None is those that a driver needs.

    A column that a day's list lacks is passed over, so one layout serves every day. `figures` are
    each stop's wait, the load on board, the distance driven and the coordinates.
    """

    columns: tuple[str, ...] | None = None
    map: bool = True
    loading_lists: bool = True
    signatures: bool = True
    qr_codes: bool = True
    figures: bool = False


PARTS = tuple(each.name for each in fields(SheetLayout) if each.type is bool)
"""The fields that turn a part of the sheets on or off."""
