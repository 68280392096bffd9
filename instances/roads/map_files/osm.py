"""OpenStreetMap's two formats. osmium reads PBF, but not XML: it ignores editors' deletions."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING, Any, BinaryIO
from xml.etree.ElementTree import Element

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.errors import InputError
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.map_files import gazetteer, xml
from routelab.instances.roads.map_files.extract import Extract
from routelab.instances.roads.map_files.shapes import Shapes
from routelab.instances.roads.profiles import keys
from routelab.instances.streets import Watch
from routelab.instances.wording import quoted

if TYPE_CHECKING:
    from routelab.instances.roads.map_files.pbf import Blocks

_MOST_FILTERED = 2**32  # osmium's filter takes a bit of memory for each id up to the highest
_AT_ONCE = 4_096  # nodes that are placed


def is_pbf(data: bytes) -> bool:
    """Whether a file begins as PBF does."""
    return b"\n\tOSMHeader" in data[:32]


def read_xml(file: BinaryIO, watch: Watch) -> tuple[Atlas, Directory]:
    """Read an `.osm` file, packed or not."""
    extract = Extract()
    for _, element in xml.children(file, "", watch):
        # Editors keep what was deleted in the file, and mark it.
        if element.get("action") != "delete" and element.get("visible") != "false":
            try:
                _add_element(extract, element)
            except ValueError:
                which = f"{element.tag} {quoted(element.get('id', ''))}"
                raise InputError(f"{which} lacks a valid id, reference or place") from None
    return extract.finish(watch)


def _add_element(extract: Extract, element: Element) -> None:
    tags = {tag.get("k", ""): tag.get("v", "") for tag in element.findall("tag")}
    if element.tag == "node":
        _add_place(extract.shapes, element, "id")
        if tags:
            extract.tag_node(_id(element, "id"), tags)
    elif element.tag == "way":
        way, nodes = _id(element, "id"), element.findall("nd")
        extract.tag_way(way, tags)
        # Any way may turn out to be part of a relation's outline.
        extract.shapes.add_way(way, [_id(node, "ref") for node in nodes])
        for node in nodes:
            if "lat" in node.attrib:  # Overpass can put the places inside the ways
                _add_place(extract.shapes, node, "ref")
    elif element.tag == "relation":
        members = [
            (member.get("role", ""), member.get("type", "")[:1], _id(member, "ref"))
            for member in element.findall("member")
        ]
        extract.tag_relation(_id(element, "id"), tags, members)


def _id(element: Element, key: str) -> int:
    if abs(number := int(element.get(key, ""))) >= 2**63:
        raise ValueError
    return number


def _add_place(shapes: Shapes, element: Element, key: str) -> None:
    longitude, latitude = float(element.get("lon", "")), float(element.get("lat", ""))
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise ValueError
    shapes.add_node(_id(element, key), longitude, latitude)


def read_pbf(file: BinaryIO, watch: Watch) -> tuple[Atlas, Directory]:
    """Read an `.osm.pbf` file. Most of its nodes and ways are of no use, and never reach Python.

    The relations say which ways are needed, and the ways which nodes, so they are read in turn.
    """
    from routelab.instances.roads.map_files.pbf import Blocks  # protobuf is slow to import

    extract, blocks = Extract(), Blocks(file, watch)
    try:
        _read_relations(extract, blocks, watch)
        _read_ways(extract, blocks, watch)
        _read_nodes(extract, blocks, watch)
    except UnicodeDecodeError:
        raise InputError(f"{xml.DAMAGED}: a tag is not Unicode") from None
    return extract.finish(watch)


def _read_relations(extract: Extract, blocks: "Blocks", watch: Watch) -> None:
    from osmium.filter import KeyFilter

    for item in _items(blocks, "RELATION", [KeyFilter("type")], "Reading the borders", watch):
        if (tags := _tags(item))["type"] not in ("route", "route_master"):  # long, and of no use
            extract.tag_relation(item.id, tags, [(m.role, m.type, m.ref) for m in item.members])


def _read_ways(extract: Extract, blocks: "Blocks", watch: Watch) -> None:
    from osmium.filter import IdFilter, KeyFilter

    wanted = KeyFilter(*keys.WAY_KEYS, *gazetteer.WAY_KEYS)
    for item in _items(blocks, "WAY", [wanted], "Reading the streets", watch):
        if extract.tag_way(item.id, _tags(item)):
            extract.shapes.add_way(item.id, _refs(item))
    if outlines := extract.gazetteer.outlines():
        usual = min(outlines) >= 0 and max(outlines) < _MOST_FILTERED
        filters = [IdFilter(outlines)] if usual else []
        for item in _items(blocks, "WAY", filters, "Reading the outlines", watch):
            if item.id in outlines:
                extract.shapes.add_way(item.id, _refs(item))


def _read_nodes(extract: Extract, blocks: "Blocks", watch: Watch) -> None:
    import osmium

    shapes, doing = extract.shapes, "Reading the places"
    index = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(index)
    locator.ignore_errors()
    wanted = osmium.filter.KeyFilter(*keys.NODE_KEYS, *gazetteer.NODE_KEYS)
    tagged = array("q")
    for item in _items(blocks, "NODE", [locator, wanted], doing, watch):
        tagged.append(item.id)
        extract.tag_node(item.id, _tags(item))
    # The locator sorts its index when it meets a way.
    osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")), locator)
    nodes = np.append(shapes.refs, tagged)
    nodes.sort()
    nodes = np.delete(nodes, np.flatnonzero(nodes[1:] == nodes[:-1]))
    if negative := int(np.searchsorted(nodes, 0)):  # editors' new nodes, which the index lacks
        for item in _items(blocks, "NODE", [], doing, watch):
            if item.id < 0 and item.location.valid():
                shapes.add_node(item.id, item.lon, item.lat)
    for start in range(negative, len(nodes), _AT_ONCE):
        watch("Placing the streets", start / len(nodes))
        for node in nodes[start : start + _AT_ONCE].tolist():
            try:
                if (place := index.get(node)).valid():
                    shapes.add_node(node, place.lon, place.lat)
            except KeyError:  # an extract may lack the nodes beyond its edge
                continue


def _tags(item: Any) -> dict[str, str]:
    # Stopping at the count spares an exception from C++, which costs more than the tags.
    return dict(islice(item.tags, len(item.tags)))


def _refs(way: Any) -> list[int]:
    return [node.ref for node in way.nodes]


def _items(
    blocks: "Blocks", sort: str, filters: Iterable[Any], doing: str, watch: Watch
) -> Iterator[Any]:
    import osmium

    for batch, share in blocks.batches(sort):
        watch(doing, share)
        buffer = osmium.io.FileBuffer(batch, "pbf")
        processor = osmium.FileProcessor(buffer, getattr(osmium.osm, sort))
        for one in filters:
            processor.with_filter(one)
        with closing(_guarded(processor)) as items:
            for count, item in enumerate(items, 1):
                if count % 1_024 == 0:
                    watch(doing, share)
                yield item


def _guarded(processor: Any) -> Any:
    try:
        yield from processor
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"{xml.DAMAGED}: {str(error)[:200]}") from None
