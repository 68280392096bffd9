"""OpenStreetMap's two formats. osmium reads PBF, but not XML: it ignores editors' deletions."""

from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads.map_files import tags as _tags
from routelab.instances.roads.map_files import xml
from routelab.instances.roads.map_files.extract import Extract
from routelab.instances.roads.network import Network
from routelab.instances.streets import Watch
from routelab.instances.wording import quoted


def is_pbf(data: bytes) -> bool:
    """Whether a file begins as PBF does."""
    return b"\n\tOSMHeader" in data[:32]


def read_xml(data: bytes, watch: Watch) -> Network:
    """Read an `.osm` file, packed or not."""
    extract = Extract()
    for _, element in xml.children(data, "", watch):
        # Editors keep what was deleted in the file, and mark it.
        if element.get("action") != "delete" and element.get("visible") != "false":
            try:
                _add_element(extract, element)
            except ValueError:
                which = f"{element.tag} {quoted(element.get('id', ''))}"
                raise InputError(f"{which} lacks a valid id, reference or place") from None
    return extract.network(watch)


def _add_element(extract: Extract, element: Element) -> None:
    tags = {tag.get("k", ""): tag.get("v", "") for tag in element.findall("tag")}
    if element.tag == "node":
        _add_place(extract, element, "id")
        if _tags.blocks(tags):
            extract.barriers.append(_id(element, "id"))
    elif element.tag == "way":
        nodes = element.findall("nd")
        extract.add_way(_id(element, "id"), tags.items(), (_id(node, "ref") for node in nodes))
        for node in nodes:
            if "lat" in node.attrib:  # Overpass can put the places inside the ways
                _add_place(extract, node, "ref")
    elif element.tag == "relation":
        members = element.findall("member")
        extract.add_relation(
            tags, ((m.get("role", ""), m.get("type", ""), _id(m, "ref")) for m in members)
        )


def _id(element: Element, key: str) -> int:
    if abs(number := int(element.get(key, ""))) >= 2**63:
        raise ValueError
    return number


def _add_place(extract: Extract, element: Element, key: str) -> None:
    longitude, latitude = float(element.get("lon", "")), float(element.get("lat", ""))
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise ValueError
    extract.add_node(_id(element, key), longitude, latitude)


def read_pbf(data: bytes, watch: Watch) -> Network:
    """Read an `.osm.pbf` file. Most of its nodes are not on roads, and never reach Python."""
    import osmium

    extract, index = Extract(), osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(index)
    locator.ignore_errors()
    locator.apply_nodes_to_ways = False
    wanted = [osmium.filter.KeyFilter(key) for key in ("barrier", "highway", "type")]
    kinds = (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION)
    for by_key, kind in zip(wanted, kinds, strict=True):
        by_key.enable_for(kind)
    try:
        for item in _items(data, (locator, *wanted), watch):
            _add_item(extract, item)
    except UnicodeDecodeError:
        raise InputError(f"{xml.DAMAGED}: a tag is not Unicode") from None
    # The locator sorts its index when it meets a way, and nodes may have come after the last.
    locator.apply_nodes_to_ways = True
    osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")), locator)
    refs = np.unique(extract.refs).tolist()
    for done, ref in enumerate(refs):
        if done % 4_096 == 0:
            watch("Placing the streets", done / len(refs))
        with suppress(KeyError):
            if ref >= 0 and (place := index.get(ref)).valid():
                extract.add_node(ref, place.lon, place.lat)
    if refs and refs[0] < 0:  # the index takes no negative ids, which editors give to new nodes
        for item in _items(data, (osmium.filter.EntityFilter(osmium.osm.NODE),), watch):
            if item.id < 0 and item.location.valid():
                extract.add_node(item.id, item.lon, item.lat)
    return extract.network(watch)


def _add_item(extract: Extract, item: Any) -> None:
    # Stopping at the count spares an exception from C++, which costs more than the tags.
    tags = islice(item.tags, len(item.tags))
    if item.is_way():
        extract.add_way(item.id, tags, (node.ref for node in item.nodes))
    elif item.is_relation():
        extract.add_relation(dict(tags), ((m.role, m.type, m.ref) for m in item.members))
    elif _tags.blocks(dict(tags)):
        extract.barriers.append(item.id)


def _items(data: bytes, filters: tuple[Any, ...], watch: Watch) -> Iterator[Any]:
    import osmium

    from routelab.instances.roads.map_files import pbf  # protobuf is slow to import

    for batch, share in pbf.batches(data):
        watch(xml.READING, share)
        processor = osmium.FileProcessor(osmium.io.FileBuffer(batch, "pbf"))
        for one in filters:
            processor.with_filter(one)
        with closing(_guarded(processor)) as items:
            for count, item in enumerate(items, 1):
                if count % 1_024 == 0:
                    watch(xml.READING, share)
                yield item


def _guarded(processor: Any) -> Any:
    try:
        yield from processor
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"{xml.DAMAGED}: {str(error)[:200]}") from None
