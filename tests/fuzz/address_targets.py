"""Addresses as people write them, and as a server sends them back."""

from functools import cache

from fuzz_kit import Target

from routelab.instances.addresses.matches import Address
from routelab.instances.addresses.offline import MapGeocoder
from routelab.instances.addresses.replies import Hit, directory_of, judged

_HITS = [
    Hit((15.6, 48.4), "12-14", "Dr.-Karl-Renner-Straße", "3500", "Krems an der Donau", "Stein"),
    Hit((15.7, 48.4), "4 a-c", "St John's Road", "OX1 4AB", "Oxford", ""),
    Hit((15.8, 48.4), "3;5", "Kleinau", "", "Kleinau", ""),
]
_SEEDS = [
    "Huber GmbH, Dr.-K.-Renner-Str. 12/2/14 Top 3, A-3500 Krems/Donau, Austria",
    "Flat 2, 4b St Johns Rd|| OX1 4AB|Oxford",
    "Kleinau|5|3500|Kleinau (NÖ)",
]


@cache
def _geocoder():
    return MapGeocoder(directory_of(_HITS))


def _look_up(path):
    """The text is looked up, and is then a map's own house as well."""
    cells = [*path.read_bytes().decode(errors="replace").split("|", 3), "", "", ""][:4]
    address = Address(*cells)
    own = Hit((15.6, 48.4), address.number, address.street, address.postcode, address.town, "")
    for match in (*_geocoder().find([address]), judged(address, [own, *_HITS])):
        assert match.doubt or match.candidates


TARGETS = [Target("address", lambda: _SEEDS, _look_up, words=("|", "bis", "2. OG", "-", "/", "ß"))]
