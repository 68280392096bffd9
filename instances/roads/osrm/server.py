"""Distances and times from the user's own OSRM server. There is no default server."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.matrices.parsing.cells import as_numbers
from routelab.instances.io.matrices.straight import without_travel_notes
from routelab.instances.io.tables.choices import Choices
from routelab.instances.model import Instance
from routelab.instances.roads import snapping
from routelab.instances.roads.new_legs import on_legs, without_own_roads
from routelab.instances.roads.osrm.address import Address, is_url
from routelab.instances.roads.osrm.client import Client, Refusal, as_places, member
from routelab.instances.roads.osrm.fleet import on_one_profile
from routelab.instances.roads.osrm.streets import ServerStreets
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats, Travel, great_circle
from routelab.instances.wording import counted

__all__ = ["is_url", "with_server"]

_BLOCK = 100  # places on each side of a table, which is what a server allows by default
_SNAPPING = 0.05  # the share of the work that finding the roads is taken to be
_NO_CHOICES = Choices()


def with_server(
    instance: Instance,
    url: str,
    *,
    far: float = snapping.FAR,
    choices: Choices = _NO_CHOICES,
    watch: Watch = unwatched,
) -> Instance:
    """Return the instance with the metres and seconds of a server's fastest drives.

    Stops over `far` metres from a road are excluded. What earlier roads excluded is taken back.
    `choices` has the answer to the question about vehicles that the server's profile may not fit.
    """
    address = Address(url)
    instance = without_own_roads(without_travel_notes(instance))
    instance = on_one_profile(instance, address.profile, choices)
    nodes, places = snapping.nodes_to_snap(instance, far)
    client = Client(address, anchor=places[0].tolist())
    tables = TableService(client, watch)
    gaps = tables.gaps(places)
    instance = snapping.exclude_far(instance, gaps, far, tables.gaps)

    near, size = np.array(nodes)[gaps <= far], instance.travel.size
    distinct, row_of = np.unique(places[gaps <= far], axis=0, return_inverse=True)
    distances, durations = (np.full((size, size), np.inf) for _ in range(2))
    for matrix, asked in zip((distances, durations), tables.matrices(distinct), strict=True):
        matrix[np.ix_(near, near)] = asked[np.ix_(row_of.ravel(), row_of.ravel())]
        np.fill_diagonal(matrix, 0.0)
    points = np.zeros((size, 2))
    points[nodes] = places
    allowed = np.isfinite(distances) & np.isfinite(durations)
    travel = Travel(
        distances=distances,
        durations=durations,
        source=f"Roads of the OSRM server at {client.host}",
        streets=ServerStreets(client, points, allowed),
    )
    ids = [depot.id for depot in instance.depots] + [stop.id for stop in instance.stops]
    closed = near[np.argwhere(~allowed[np.ix_(near, near)])]
    notes = instance.notes
    if len(closed):
        legs = ", ".join(f"{ids[a]} to {ids[b]}" for a, b in closed[:5])
        count, more = counted(len(closed), "leg"), ", ..." * (len(closed) > 5)
        notes += (f"{snapping.NOTE}the server finds no way for {count}: {legs}{more}.",)
    watch("Asking the server for distances and times", 1.0)
    units = replace(instance.units, clock=True, metres=True)
    return on_legs(instance, travel, units, notes)


class TableService:
    """Asks the table service in blocks, which shrink for good when the server finds one too big.

    OSRM puts places on a small island of roads only if a whole request lies on it, and otherwise
    moves them to the main network. So that a place meets the same road in every block, each
    request includes the client's anchor.
    """

    def __init__(self, client: Client, watch: Watch) -> None:
        self._client, self._watch = client, watch
        self._side = _BLOCK
        self._unlimited = False

    def gaps(self, places: Floats) -> Floats:
        """Return the metres from each place to its road. Off the map, a reply is still `Ok`."""
        gaps: list[float] = []
        check = partial(self._watch, "Asking the server for the nearest roads", 0.0)
        anchor, anchor_gap = np.array([self._client.anchor]), 0.0
        while len(block := places[len(gaps) : len(gaps) + self._side]):
            if reply := self._ask(anchor, block, check):
                gaps += self._snaps(member(reply, "destinations"), block)
                if start := member(reply, "sources")[:1]:
                    anchor_gap = max(anchor_gap, *self._snaps(start, anchor))
        # If the anchor is itself on an island, only some of the blocks may have moved it.
        return np.where((places == anchor).all(axis=1), np.maximum(anchor_gap, gaps), gaps)

    def matrices(self, places: Floats, *, only_last: bool = False) -> tuple[Floats, Floats]:
        """Return the metres and the seconds between all places, or only to and from the last."""
        size = len(places)
        distances, durations = np.zeros((size, size)), np.zeros((size, size))
        everyone, last = range(size), range(size - 1, size)
        todo = [(last, everyone), (everyone, last)] if only_last else [(everyone, everyone)]
        done = 0
        while todo:
            rows, columns = todo.pop()
            if len(rows) > self._side:
                todo += [(rows[self._side :], columns), (rows[: self._side], columns)]
                continue
            if len(columns) > self._side:
                todo += [(rows, columns[self._side :]), (rows, columns[: self._side])]
                continue
            share = _SNAPPING + (1 - _SNAPPING) * done / size**2
            check = partial(self._watch, "Asking the server for distances and times", share)
            shape = (len(rows), len(columns))
            try:
                reply = self._ask(places[rows], places[columns], check)
            except Refusal as refusal:
                if refusal.code != "NoTable":
                    raise
                reply = dict.fromkeys(("distances", "durations"), [[None] * shape[1]] * shape[0])
            if reply is None:
                todo.append((rows, columns))
                continue
            for matrix, key in ((distances, "distances"), (durations, "durations")):
                matrix[np.ix_(rows, columns)] = self._cells(reply, key, shape)
            done += shape[0] * shape[1]
        for matrix in (distances, durations):
            np.fill_diagonal(matrix, 0.0)
        return distances, durations

    def _ask(
        self, starts: Floats, ends: Floats, check: Callable[[], None]
    ) -> dict[str, Any] | None:
        """Return None if the request must be made again, in the way that has now been set."""
        places = [*starts.tolist(), *ends.tolist()]
        options = {
            "sources": ";".join(map(str, range(len(starts)))),
            "destinations": ";".join(map(str, range(len(starts), len(places)))),
            "annotations": "duration,distance",
        }
        if self._client.anchor not in places:
            places.append(self._client.anchor)
        if self._unlimited:
            options["radiuses"] = ";".join(["unlimited"] * len(places))
        try:
            return self._client.ask("table", places, options, check)
        except Refusal as refusal:
            longest = max(len(starts), len(ends))
            if refusal.code == "TooBig" and longest > 1:
                self._side = longest // 2
            elif refusal.code == "NoSegment" and not self._unlimited:
                self._unlimited = True  # the server has a radius of its own, and hides the distance
            elif refusal.code in ("InvalidQuery", "NotImplemented"):
                causes = "it may be too old to give distances, or not know an option in the address"
                raise InputError(f"{refusal}; {causes}") from None
            else:
                raise
        return None

    def _snaps(self, waypoints: list[Any], places: Floats) -> list[float]:
        roads = as_places([member(each, "location") for each in waypoints])
        if roads is None or roads.shape != places.shape:
            raise self._client.error("does not say where it found the roads")
        return list(great_circle(places, roads))

    def _cells(self, reply: dict[str, Any], key: str, shape: tuple[int, int]) -> Floats:
        rows = member(reply, key)
        if [isinstance(row, list) and len(row) for row in rows] != [shape[1]] * shape[0]:
            raise self._client.error(f"sent no table of {key} that is {shape[0]} by {shape[1]}")
        cells = as_numbers(rows)
        if cells is None:
            raise self._client.error(f"sent {key} that are not numbers")
        # A null is no way. Between two places on one stretch of road, a cell can be just under 0.
        return np.where(np.abs(cells) < 2**31 / 10 - 1, np.maximum(cells, 0.0), np.inf)
