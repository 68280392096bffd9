"""Keys that VROOM does not know. It ignores them, but their author may have meant a rule."""

import re
from difflib import get_close_matches
from functools import lru_cache

from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.wording import quoted

_RULE_KEYS = (
    *("time_window", "time_windows", "service", "service_time", "setup", "setup_time", "skills"),
    *("delivery", "deliveries", "pickup", "amount", "demand", "capacity", "capacities", "priority"),
    *("breaks", "speed_factor", "costs", "fixed", "fixed_cost", "per_hour", "per_km", "profile"),
    *("shipments", "relations", "distances", "start_index", "end_index", "service_per_type"),
)
_LIMIT = re.compile(r"(?:max|min)(?:imum)?[_A-Z]")
_LIKENESS = 0.87  # one wrong letter in five, but not "delivery_id" for "delivery"


def check_unused(request: Fields, remarks: Remarks) -> None:
    """Report each unused key: as an unmet rule if it is named like one, and else in a note."""
    for key, label in request.unused():
        if _is_named_like_a_rule(key[:40]):
            rule = "keys that VROOM does not know there, and that look like rules"
            remarks.unmet("unknown-keys", rule, f"{quoted(key)} of {label}")
        else:
            remarks.add(f"The key {quoted(key)} is unknown and not used", label)


@lru_cache(maxsize=1024)
def _is_named_like_a_rule(key: str) -> bool:
    return bool(_LIMIT.match(key) or get_close_matches(key.lower(), _RULE_KEYS, 1, _LIKENESS))
