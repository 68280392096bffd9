"""The geocoder for what a user names: a map file, or a server of their own."""

from weakref import WeakKeyDictionary

from routelab.instances.addresses.matches import Geocoder
from routelab.instances.io.files import PathLike
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.roads.prepared import PreparedMap, open_map
from routelab.instances.streets import Watch, unwatched

_of_map: WeakKeyDictionary[object, Geocoder] = WeakKeyDictionary()


def geocoder_for(source: PathLike, watch: Watch = unwatched) -> Geocoder:
    """Return the geocoder of a map's path, or of the URL of a Nominatim or Photon server.

    A map's is kept for as long as the map stays in memory. No server is asked before `find`.
    """
    if isinstance(source, str) and is_url(source):
        from routelab.instances.addresses.server import ServerGeocoder

        return ServerGeocoder(source)
    return geocoder_of(open_map(source, watch), watch)


def geocoder_of(prepared: PreparedMap, watch: Watch = unwatched) -> Geocoder:
    """Return the geocoder of a map that is open."""
    from routelab.instances.addresses.offline import MapGeocoder

    if prepared not in _of_map:
        _of_map[prepared] = MapGeocoder(prepared.directory(watch), watch, prepared.key)
    return _of_map[prepared]
