"""JSON that is a whole problem in a layout that Routelab does not know."""

import re

from routelab.instances.errors import InputError
from routelab.instances.wording import listed

_OBJECT = re.compile(rb"(?:\xef\xbb\xbf)?\s*+\{")
_RULE_KEY = re.compile(
    rb'"(demands?|(?:vehicle_)?capacit(?:y|ies)|(?:task_)?time_windows|service_times?'
    rb'|pickups_deliveries|num_vehicles|vehicle_count)"\s*+:'
)


def check_matrix_alone(data: bytes) -> None:
    """Refuse to open JSON as a bare matrix if it is a whole problem, whose rules would be lost."""
    if not _OBJECT.match(data):
        return
    if keys := dict.fromkeys(key.decode() for key in _RULE_KEY.findall(data)):
        raise InputError(
            f"this JSON has rules beside its matrix ({listed(keys)}), in a layout that Routelab "
            "cannot read; put them in a stop list, and give this file as its matrix"
        )
