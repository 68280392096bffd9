"""The rules of a VROOM request that change an instance's legs and its nodes or fleet together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.io.formats.other_legs import TIED
from routelab.instances.io.formats.vroom import costs as vroom_costs
from routelab.instances.io.formats.vroom.costs import METRES
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.formats.vroom.times import Clock
from routelab.instances.io.formats.vroom.travel import Legs
from routelab.instances.model import Instance


class InstanceBuilder:
    """Applies those rules one by one to an instance that has a type for each vehicle.

    `locations` has a value for each node, which is equal where VROOM sees one location.
    """

    def __init__(
        self, instance: Instance, legs: Legs, locations: Sequence[object], remarks: Remarks
    ) -> None:
        self._instance, self._legs, self._remarks = instance, legs, remarks
        self._depots, self._stops = list(instance.depots), list(instance.stops)
        self._fleet, self._locations = list(instance.fleet), list(locations)

    def free_starts(self, labels: Mapping[int, str]) -> None:
        """Start the vehicles with these indexes at their first job, from a depot with free legs."""
        if not labels:
            return
        if self._legs.on_streets or not self._legs.can_change:
            for label in labels.values():
                self._remarks.unmet("no-start", "a start at the first job, not at the end", label)
            return
        node, like = len(self._depots), self._fleet[min(labels)].start
        self._legs.add_free_start(node, like)
        self._remarks.add(TIED, "start")
        self._depots.append(replace(self._depots[like], id="first job"))
        self._locations.insert(node, None)
        for index in labels:
            self._fleet[index] = replace(self._fleet[index], start=node)

    def add_setups(self, setups: Sequence[float], clock: Clock) -> None:
        """Add the first stops' setup times, which VROOM spends only on coming from elsewhere.

        A job that is alone at its location always spends it, so it is service. Otherwise it goes
        into the legs that come from elsewhere. That would shift a time window, which is for the
        start of the setup.
        """
        first = len(self._depots)
        served = (first + k for k, stop in enumerate(self._stops) if not stop.excluded)
        nodes = {*served, *(vehicle.start for vehicle in self._fleet)}
        sharing = Counter(self._locations[node] for node in nodes)
        in_legs = [0.0] * len(self._locations)
        for k, (stop, setup) in enumerate(zip(self._stops, setups, strict=False)):
            if not setup:
                continue
            if sharing[self._locations[first + k]] > 1:
                if self._legs.can_change and clock.is_always_open((stop.opens, stop.closes)):
                    in_legs[first + k] = setup
                    continue
                rule = "one setup time for all the jobs at a location"
                self._remarks.unmet("setup", rule, f"job {stop.id}")
            self._stops[k] = replace(stop, service=stop.service + setup)
        if any(in_legs):
            self._legs.add_setups(in_legs, self._locations)
            self._remarks.add(TIED, "setup")
            self._remarks.add("The setup time at a shared location is shown as part of the drive")

    def priced(self, vehicles: Sequence[Fields], *, by_distance: bool) -> Instance:
        """Return the instance with the vehicles' costs and limits, or with metres as the cost."""
        services = [0.0] * len(self._depots) + [stop.service for stop in self._stops]
        earliest = min(vehicle.shift_start for vehicle in self._fleet)
        waits = any(stop.opens > earliest for stop in self._stops if not stop.excluded)
        sums = self._legs.sums(services, waits)
        terms = [
            vroom_costs.terms_of(vehicle, kind.shift_end - kind.shift_start, sums)
            for vehicle, kind in zip(vehicles, self._fleet, strict=True)
        ]
        # On straight lines, seconds are a guess from the metres, and both rank the plans alike.
        is_priced = any(vehicle.get("costs") for vehicle in vehicles)
        if by_distance or (self._instance.travel.metric == "sphere" and not is_priced):
            terms = [own._replace(rates=tuple(METRES.tolist())) for own in terms]
        labels = [vehicle.label for vehicle in vehicles]
        measure, fields = vroom_costs.fit(terms, labels, sums, self._remarks)
        for own, held in zip(terms, fields, strict=True):
            if own.max_driving < inf and held.get("max_distance", inf) not in (inf, own.max_metres):
                self._remarks.add(TIED, "max_travel_time")
            if is_priced and not by_distance and (own.rates[0] or any(own.rates[2:])):
                self._remarks.add(TIED, "costs")
        fleet = (replace(kind, **own) for kind, own in zip(self._fleet, fields, strict=True))
        return replace(
            self._instance,
            depots=tuple(self._depots),
            stops=tuple(self._stops),
            fleet=tuple(fleet),
            travel=self._legs.travel(measure, services, self._remarks),
            units=replace(self._instance.units, metres=np.array_equal(measure, METRES)),
        )
