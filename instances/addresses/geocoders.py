"""The geocoder for what a user names: a map file, or a server of their own."""

from weakref import WeakKeyDictionary

from routelab.instances.addresses.matches import Geocoder
from routelab.instances.io.files import PathLike
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.streets import Watch, unwatched

_of_map: WeakKeyDictionary[object, Geocoder] = WeakKeyDictionary()


def geocoder_for(source: PathLike, watch: Watch = unwatched) -> Geocoder:
    """Return the geocoder of a map's path, or of the URL of a Nominatim or Photon server.

    A map's is kept for as long as the map stays in memory. No server is asked before `find`.
    """
    if isinstance(source, str) and is_url(source):
        from routelab.instances.addresses.server import ServerGeocoder

        return ServerGeocoder(source)
    from routelab.instances.addresses.offline import MapGeocoder
    from routelab.instances.roads.prepared import open_map

    prepared = open_map(source, watch)
    if prepared not in _of_map:
        _of_map[prepared] = MapGeocoder(prepared.directory(watch), watch, prepared.key)
    return _of_map[prepared]
