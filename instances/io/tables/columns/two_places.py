"""The columns of a list in which one row has both a job's pickup and its delivery."""

import re
from collections.abc import Callable, Iterable

from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.roles import ADDRESS_ROLES, AT_PICKUP, HOURS, PLACE_ROLES
from routelab.instances.io.tables.columns.vocabulary import matches

_PICKUP = re.compile(
    r"\b(pick ?up|pu|collect(ion)?|origin|source|sender|shipper|abholung|abhol|enlevement|collecte"
    r"|origine|recogida|origen|recolha|coleta|origem)\b|^abhol"
)
_DELIVERY = re.compile(
    r"\b(deliver[y]?|drop ?off|drop|destination|dest|receiver|consignee|(an)?lieferung|zustellung"
    r"|ziel|livraison|entrega|destino)\b|^(liefer|ziel|zustell)"
)
_FROM = re.compile(r"\b(from|start|von|depart|desde)\b")
_TO = re.compile(r"\b(to|end|nach|arrivee|hasta)\b")
_READY = re.compile(r"\b(ready|available|bereit|pret|disponible|listo|pronto)\b")
_PLACED = {"lat", "x", "place"}
_ADDRESSED = {"address", "street"}
_WHERE = (*PLACE_ROLES, *ADDRESS_ROLES)


def job_roles(header: Iterable[str], fits: Callable[[str, str], bool]) -> dict[str, str]:
    """Return the roles of the columns that are named for one end, or none if there is no pickup.

    The delivery takes the ordinary roles. `fits` says whether a column's cells suit a role.
    """

    def named(strong: re.Pattern[str], weak: re.Pattern[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        for name in header:
            words = folded(name[:80])
            if strong.search(words):
                roles = _roles(strong.sub("", words), AT_PICKUP)
            else:  # "From" alone is a time, but "From lat" is a place
                roles = _roles(weak.sub("", words), _WHERE) if weak.search(words) else []
            is_bare = bool(strong.fullmatch(words) or weak.fullmatch(words))
            if not roles and (is_bare or strong.search(words)):
                roles = ["place", "name"] if is_bare else ["place"]  # as under "Origin"
            if role := next((role for role in roles if fits(name, role)), ""):
                found.setdefault(role, name)
        return found

    first, second = named(_PICKUP, _FROM), named(_DELIVERY, _TO)
    others = [name for name in header if name not in first.values()]
    plain = {role for name in others for role in _roles(name, _WHERE)[:1] if fits(name, role)}
    said = any(is_for_pickup(first[role]) for role in _PLACED & first.keys())
    placed = _PLACED & first.keys() and (_PLACED & second.keys() or (said and _PLACED & plain))
    # Without any coordinates, both ends have addresses, or names that are the labels of a matrix.
    addressed = _ADDRESSED & first.keys() and _ADDRESSED & {*second, *plain}
    labelled = "name" in first and "name" in second
    if not (placed or ((addressed or labelled) and not _PLACED & {*plain, *first, *second})):
        return {}
    for name in others:
        if _READY.search(folded(name[:80])) and _roles(name, HOURS)[:1] == ["opens"]:
            first.setdefault("opens", name)
    roles = {name: role for role, name in second.items()}
    return roles | {name: AT_PICKUP[role] for role, name in first.items()}


def is_for_pickup(name: str) -> bool:
    """Whether a column's name says that it is about a job's first end."""
    return bool(_PICKUP.search(folded(name[:80])))


def is_for_delivery(name: str) -> bool:
    """Whether a column's name says that it is about a job's second end."""
    return bool(_DELIVERY.search(folded(name[:80])))


def _roles(words: str, among: Iterable[str]) -> list[str]:
    if words.strip() in ("by", "before"):
        words = "closes"
    return [match.role for match in matches(words.strip(), "stops") if match.role in among]
