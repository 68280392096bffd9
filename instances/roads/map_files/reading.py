"""Tells the format of a map, and reads it."""

from pathlib import Path
from typing import BinaryIO

from routelab.instances.addresses.directory import Directory
from routelab.instances.errors import InputError
from routelab.instances.io.files import PathLike
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.map_files import graphml, osm, xml
from routelab.instances.streets import Watch

SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml", ".graphml.gz")
START = 2**20
"""A map shows its format within so many bytes, which hold a whole block of bzip2."""
_XML_READERS = {"osm": osm.read_xml, "graphml": graphml.read}


def is_road_file(path: PathLike, data: bytes) -> bool:
    """Whether a file is a map, by its first bytes or else by its name."""
    named = Path(path).name.lower().endswith(SUFFIXES)
    return osm.is_pbf(data) or xml.root(data) in _XML_READERS or named


def read_map(file: BinaryIO, watch: Watch) -> tuple[Atlas, Directory]:
    """Return the streets and the addresses of a map, which is read piece by piece."""
    file.seek(0)
    start = file.read(START)
    read = osm.read_pbf if osm.is_pbf(start) else _XML_READERS.get(xml.root(start))
    if read is None:
        xml.check_start(start)
        cause = "this is not an OpenStreetMap file (.osm.pbf, .osm, .osm.gz) or GraphML from OSMnx"
        raise InputError(cause if start else "the file is empty")
    return read(file, watch)
