"""Published layouts that are known and cannot be planned. Each is refused with its true cause."""

import re

from routelab.instances.errors import InputError
from routelab.instances.io.formats.text import first_rows
from routelab.instances.wording import listed

_PAIRS = "Routelab cannot honour pairs of a pickup and a delivery"
_PAIRS_TYPE = re.compile(r"^TYPE[^\S\n]*+:[^\S\n]*+PDPTW", re.I | re.M)
_OBJECT = re.compile(rb"(?:\xef\xbb\xbf)?\s*+\{")
_SPEED_ZONES = re.compile(rb'"(?:speed_zones|cluster_speeds)"\s*+:')
_RULE_KEY = re.compile(
    rb'"(demands?|(?:vehicle_)?capacit(?:y|ies)|(?:task_)?time_windows|service_times?'
    rb'|pickups_deliveries|num_vehicles|vehicle_count)"\s*+:'
)


def cause(head: str) -> str:
    """Return why a file that begins so cannot be planned, or nothing."""
    if [len(row) for row in first_rows(head, 3)] == [3, 9, 9]:
        return f"this is an instance in Li and Lim's layout: {_PAIRS}"
    if _PAIRS_TYPE.search(head):
        return f"this is an instance of the type PDPTW: {_PAIRS}"
    return ""


def check_matrix_alone(data: bytes) -> None:
    """Refuse to open JSON as a bare matrix if it is a whole problem, whose rules would be lost."""
    if not _OBJECT.match(data):
        return
    if _SPEED_ZONES.search(data):
        raise InputError(
            "this instance has speed zones: Routelab cannot honour speeds that change with the "
            "time of day"
        )
    if keys := dict.fromkeys(key.decode() for key in _RULE_KEY.findall(data)):
        raise InputError(
            f"this JSON has rules beside its matrix ({listed(keys)}), in a layout that Routelab "
            "cannot read; put them in a stop list, and give this file as its matrix"
        )
