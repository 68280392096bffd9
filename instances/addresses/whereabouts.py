"""Which sites of a street lie in the town and the postcode that an address gives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.addresses.matches import Address
from routelab.instances.addresses.readings import Reading, district, locality, may_be_town
from routelab.instances.addresses.sites import Ids, Sites
from routelab.instances.addresses.town_names import Named, TownNames
from routelab.instances.wording import quoted

_SHARED_POSTCODE = 8_000.0  # metres within which villages may have the same postcode


class Whereabouts(NamedTuple):
    """The towns of an address that the map has, of which the first counts most, and its postcode.

    A town is `unknown` to the map. So is a `remark`, which a postcode that fits makes harmless.
    """

    towns: tuple[Named, ...] = ()
    district: str = ""
    postcode: str = ""
    unknown: str = ""
    remark: str = ""


class Narrowed(NamedTuple):
    """The `rows` that fit best, and `others` that may fit. A `doubt` says why none does."""

    rows: Ids
    others: Ids
    doubt: str = ""


def whereabouts(names: TownNames, address: Address, reading: Reading) -> Whereabouts:
    """Return what an address says beside its street and number."""
    after, cells = locality(reading.after), locality(f"{address.postcode},{address.town}")
    code = cells if cells.district else after
    if not cells.district and (typed := address.postcode.strip()).removesuffix(".0").isdigit():
        code = code._replace(district=district(typed), postcode=typed)
    texts = after.towns
    if reading.before.strip(" ,") and not texts and not cells.towns:  # as in 3500 Krems, Ring 3
        before = locality(reading.before)
        if before.district and not code.district:
            code, texts = before, before.towns[-1:]
        elif before.towns and (
            names.exact(last := before.towns[-1])
            or (not code.district and may_be_town(reading.before))
        ):
            texts = (last,)
    beside = [names.read(text) for text in texts]
    in_cell = [names.read(text) for text in cells.towns]
    if in_cell == [()] and address.town.strip() == cells.towns[0]:
        in_cell = [(Named(cells.towns[0]),)]
    towns = tuple(named for part in (*beside, *in_cell) for named in part if named.ids)
    # What follows the town is its region, and what precedes it a remark or a village.
    leading: list[Named] = []
    for part in in_cell or beside:
        leading += part
        if part and part[0].ids:
            break
    remark = next((named.text for named in leading if not named.ids), "")
    unknown = "" if any(named.ids for named in leading) else remark
    if in_cell and leading and not leading[0].ids:
        unknown = leading[0].text
    if beside and beside[0] and not beside[0][0].ids and texts[0] in reading.cut_off:
        unknown = beside[0][0].text
    return Whereabouts(towns, code.district, code.postcode, unknown, remark)


def narrowed(sites: Sites, street: int, where: Whereabouts) -> Narrowed:
    """Return the sites of a street that are where an address says."""
    rows = sites.around(street, where.towns[0].ids if where.towns else ())
    others, doubt = rows[:0], ""
    for at, town in enumerate(where.towns):
        surely, maybe = _in_town(sites, rows, town.ids)
        if surely.any():
            if at == 0:
                others = rows[~surely & (maybe | _adjoining(sites, rows, surely))]
            rows = rows[surely]
        elif maybe.any():
            rows = rows[maybe]
        elif at == 0:
            doubt = f"the map has no such street in {quoted(town.text)}"
    confirmed = False
    if where.district:
        codes = sites.postcode[rows]
        same = codes == sites.districts.get(where.district, -1)
        if confirmed := bool(same.any()):
            # A street may have several postcodes, and the map may give a house its neighbour's.
            villages = sites.village[rows]
            fits = same if same.all() else np.isin(villages, villages[same]) | ~sites.stated[rows]
            fits = fits & _adjoining(sites, rows, same)
            if (codes == 0).any():
                away = np.hypot(*(sites.points[rows] - sites.points[rows[same][0]]).T)
                fits |= (codes == 0) & (away < _SHARED_POSTCODE)
            rows = rows[fits]
        elif len(sites.districts) > 1:
            fits = _may_have(sites, rows, where)
            if fits.any():
                rows = rows[fits]
            else:
                doubt = doubt or f"the map has no such street in postcode {quoted(where.postcode)}"
    strange = where.unknown or ("" if confirmed else where.remark)
    if where.towns and where.towns[0].respelled and not confirmed:
        villages = sites.village[sites.on(street)]
        strange = strange or (where.towns[0].text if villages.min() != villages.max() else "")
    if strange and not _is_nameless(sites, rows, confirmed):
        doubt = f"{quoted(strange)} is not on the map"
    return Narrowed(rows, others, doubt)


def _is_nameless(sites: Sites, rows: Ids, in_postcode: bool) -> bool:
    """Whether the map names no town for some sites, so that it contradicts none."""
    columns = (sites.town, sites.settlement, sites.municipality)
    nameless = in_postcode and not any(column[rows].any() for column in columns)
    return nameless or len(sites.towns.names) == 1


def _in_town(
    sites: Sites, rows: Ids, ids: tuple[int, ...]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which sites are in a town itself, and which only in its municipality or outskirts."""
    wanted = np.zeros(len(sites.towns.names), bool)
    wanted[list(ids)] = True
    town = sites.town[rows]
    near = wanted[sites.settlement[rows]] | wanted[sites.nearest[rows]]
    if not sites.postal_towns.isdisjoint(ids):  # then a house that is there would say so
        near &= town == 0
    surely = near | wanted[town] | wanted[sites.suburb[rows]] | wanted[sites.quarter[rows]]
    maybe = wanted[sites.municipality[rows]] | (wanted[sites.outskirts[rows]] & (town == 0))
    if (maybe & ~surely).any():
        surely |= maybe & (town == 0) & _adjoining(sites, rows, surely)
    return surely, maybe


def _adjoining(sites: Sites, rows: Ids, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return which sites are on the same stretch of street as a chosen one."""
    if chosen.all():
        return chosen
    stretches = sites.stretch[rows]
    return np.isin(stretches, stretches[chosen])


def _may_have(sites: Sites, rows: Ids, where: Whereabouts) -> NDArray[np.bool_]:
    """Return which sites may have a postcode although the map does not give it to them."""
    if not where.towns or where.towns[0].guessed:
        return np.zeros(len(rows), bool)
    alike = [0, *(code for text, code in sites.districts.items() if text[:1] == where.district[:1])]
    open_to_it = np.isin(sites.postcode[rows], alike)
    return open_to_it & ~_adjoining(sites, rows, sites.stated[rows])
