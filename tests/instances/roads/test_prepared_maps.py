"""A map is read once, a large one piece by piece, and a very large one is cropped."""

import gzip
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from road_kit import as_pbf, at, at_places, osm, place, saved

from routelab.instances.errors import InputError
from routelab.instances.io import files, formats
from routelab.instances.roads import cache, prepared
from routelab.instances.roads.offline import with_roads
from routelab.instances.roads.prepared import open_map

TOWN = osm(["abc name=High", "be"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every file counts as large."""
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(prepared, "SMALL", 0)
    monkeypatch.setattr(cache, "LARGE", 0)
    yield tmp_path / "cache" / "roads"
    prepared.forget()


def work(path, around=None):
    """Return the slow steps that it takes to get all of a map when the program has just begun."""
    prepared.forget()
    steps = set()
    opened = open_map(path, watch := lambda doing, share: steps.add(doing.split()[0]))
    opened.atlas(around, watch), opened.directory(watch), opened.lines(watch)
    return steps & {"Checking", "Joining", "Cropping"}


def test_a_known_file_is_not_read_again_and_a_copy_is_only_checked(tmp_path):
    path = saved(tmp_path, TOWN)
    assert work(path) == {"Checking", "Joining"}
    assert work(path) == set()
    assert files.was_read(path)
    assert work(saved(tmp_path, TOWN, "copy.osm")) == {"Checking"}


def test_a_change_is_noticed_though_size_and_date_stay(tmp_path):
    path = saved(tmp_path, TOWN)
    first, facts = open_map(path), path.stat()
    saved(tmp_path, TOWN.replace("High", "Main"))
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    assert open_map(path).key != first.key
    assert open_map(path).lines().names == ("", "Main")


def test_the_last_map_stays_in_memory(tmp_path):
    path = saved(tmp_path, TOWN)
    assert open_map(path).atlas() is open_map(str(path)).atlas()


@pytest.mark.parametrize("part", ["atlas", "directory", "lines", "summary"])
def test_a_mapped_part_that_was_written_to_is_made_again(tmp_path, folder, part):
    work(path := saved(tmp_path, TOWN))
    prepared.forget()
    (file,) = folder.glob(f"*-{part}.*")
    file.write_bytes(file.read_bytes()[:-9] + b"?" * 9)
    assert work(path) == {"Joining"}
    assert work(path) == set()


def test_a_lost_part_is_not_taken_from_a_file_that_has_changed(tmp_path, folder):
    work(path := saved(tmp_path, TOWN))
    prepared.forget()
    opened = open_map(path)
    next(folder.glob("*-directory.*")).unlink()
    saved(tmp_path, osm(["ad"]))
    with pytest.raises(InputError, match=r"town\.osm.*has changed since it was opened"):
        opened.directory()


def test_arrays_come_back_as_they_were_and_writing_to_them_spares_the_file():
    arrays = {"one": np.array(3), "none": np.zeros((0, 2)), "turned": np.eye(2, 3, dtype=bool).T}
    cache.store("name", arrays)
    cache.load("name")["turned"][:] = False
    for label, array in cache.load("name").items():
        np.testing.assert_array_equal(array, arrays[label], strict=True)


def test_a_second_thread_waits_for_the_reading_and_can_cancel(tmp_path):
    path, reading, go_on = saved(tmp_path, TOWN), threading.Event(), threading.Event()

    def slow(doing, share):
        if doing.startswith("Joining"):
            reading.set()
            go_on.wait(30)

    def impatient(doing, share, calls=iter([False, True])):  # noqa: B008
        assert not doing.startswith("Joining")
        if next(calls):
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(open_map, path, slow)
        reading.wait(30)
        with pytest.raises(KeyboardInterrupt):
            open_map(path, impatient)
        go_on.set()
        assert first.result() is open_map(path)


@pytest.mark.parametrize("form", ["xml", "gzip", "pbf"])
def test_a_map_has_a_size_limit_of_its_own(tmp_path, monkeypatch, form):
    path = saved(tmp_path, gzip.compress(TOWN.encode()) if form == "gzip" else TOWN)
    path = (as_pbf(path) if form == "pbf" else path).rename(tmp_path / "download")
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 99)
    monkeypatch.setattr(formats, "_LARGE", 99)
    assert formats.kind_of(path) == "roads"
    with pytest.raises(InputError, match="a map without stops"):
        formats.read_instance(path)
    assert with_roads(at((0, 0), (600, 0)), path).travel.distance(0, 1).round() == 600
    monkeypatch.setattr(prepared, "MAX_MAP_BYTES", 99)
    with pytest.raises(InputError, match=r"download.*over the limit"):
        open_map(path)


# Two shores, a and b, which the only road joins by way of a bridge 200 km to the north.
FJORD = {
    **{"a": (100, 100), "b": (5_000, 100), "g": (100, 600), "h": (5_000, 600)},
    **{"c": (100, 200_000), "d": (5_000, 200_000), "e": (100, 230_000)},
    **{"p": (100_000, 100), "q": (100_500, 100), "r": (110_000, 100), "s": (300_000, 100)},
    **{"t": (301_000, 100)},
}
FJORD_WAYS = ["ag", "bh", "gcdh highway=tertiary", "ce", "pq highway=service", "st"]


@pytest.fixture
def fjord(tmp_path, monkeypatch):
    monkeypatch.setattr(prepared, "MOST_JUNCTIONS", 5)
    text = osm([*FJORD_WAYS, "qr highway=none route=ferry"], FJORD)
    return saved(tmp_path, text.replace('<tag k="highway" v="none"/>', ""))


def test_a_crop_keeps_the_far_roads_of_a_detour_and_ferries_with_their_landings(fjord):
    crop = open_map(fjord).atlas(np.array([place(100, 100), place(5_000, 100)]))
    assert crop.ways.tolist() == [1, 2, 3, 5, 7]
    assert len(open_map(fjord).atlas().ways) == 8
    legs = with_roads(at((100, 100), (5_000, 100)), fjord).travel
    assert legs.distance(0, 1) == pytest.approx(2 * 199_900 + 4_900, abs=5)


def test_other_stops_in_the_same_region_get_the_same_crop(fjord):
    assert "Cropping" in work(fjord, [place(100, 100), place(5_000, 100)])
    assert work(fjord, [place(900, 9_000), (0, 0)]) == set()
    assert work(fjord, [place(100, 100), place(300_000, 100)]) == {"Cropping"}
    near, far = (open_map(fjord).atlas([place(x, 100)]) for x in (100, 300_000))
    assert len({near.key, far.key, open_map(fjord).key}) == 3


def test_a_cropped_map_still_tells_that_coordinates_are_swapped(fjord):
    with pytest.raises(InputError, match="swapped"):
        with_roads(at_places(place(100, 100)[::-1], place(5_000, 100)[::-1]), fjord)
