"""The part of a large map that the drives between some places need."""

from math import ceil, cos, radians

import numpy as np

from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.network import Flags, street_rank
from routelab.instances.travel import Floats

Box = tuple[float, float, float, float]
"""West, south, east and north."""

CELL = 0.25
"""Degrees. A box is made of whole cells, so that other stops in the same region get the same."""
_NEAR_FERRY = 0.02  # degrees


def box_around(places: Floats, extent: Floats) -> Box:
    """Return a box with at least `CELL` degrees of latitude, or 27 km, to spare on every side.

    `extent` has the map's two corners. Places far off the map do not count. If more are on it with
    their coordinates swapped then those count, so that the mistake can be found and named.
    """
    low, high = extent[0] - CELL, extent[1] + CELL
    on_map = (p[((low <= p) & (p <= high)).all(axis=1)] for p in (places, places[:, ::-1]))
    if not len(places := max(on_map, key=len)):
        return 0.0, 0.0, 0.0, 0.0
    first, last = np.floor(places.min(axis=0) / CELL), np.floor(places.max(axis=0) / CELL) + 1
    margin = (ceil(0.99 / cos(radians(min(np.abs(extent[:, 1]).max(), 85)))), 1)
    first = np.maximum(first - margin, np.floor(extent[0] / CELL))
    last = np.minimum(last + margin, np.floor(extent[1] / CELL) + 1)
    west, south, east, north = (np.append(first, last) * CELL + 0.0).tolist()
    return west, south, east, north


def cropped(atlas: Atlas, box: Box) -> Atlas:
    """Return every way that reaches into a box, and beyond it those that a long detour would take.

    These are the roads between villages and all larger ones, the ferries with the streets around
    their landings, and the ways that turn restrictions name.
    """
    inside = ((box[:2] <= atlas.points) & (atlas.points <= box[2:])).all(axis=1)
    kept: Flags = np.logical_or.reduceat(inside, atlas.bounds[:-1])
    highways = [tags.get("highway", "") for tags in atlas.tag_sets]
    through = [street_rank(kind) > 0 or kind in ("unclassified", "road") for kind in highways]
    ferries = np.array(["route" in tags for tags in atlas.tag_sets])[atlas.way_tags]
    kept |= np.array(through)[atlas.way_tags] | ferries
    starts, ends = atlas.points[atlas.bounds[:-1]], atlas.points[atlas.bounds[1:][ferries] - 1]
    landings = np.concatenate([starts[ferries], ends])
    steps = _NEAR_FERRY * np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    kept |= np.isin(_squares(starts), _squares((landings[:, None] + steps).reshape(-1, 2)))
    named = [w for _, r in atlas.restrictions for w in (*r.origins, *r.via_ways, *r.targets)]
    return atlas.only(np.isin(atlas.ways, np.append(atlas.ways[kept], np.array(named, np.int64))))


def _squares(places: Floats) -> Floats:
    return np.asarray(np.floor(places / _NEAR_FERRY) @ np.array([2.0**16, 1.0]))
