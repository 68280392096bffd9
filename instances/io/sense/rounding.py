"""Whether the rounding that is customary for a file's format would change its problem."""

from dataclasses import replace

import numpy as np

from routelab.instances.model import Instance
from routelab.instances.model.requests import requests
from routelab.instances.questions import Answer, Question
from routelab.instances.wording import figure

# The share of a plan's length that a rounding may add or take without being asked about. The sets
# that are published rounded stay under 1.5 %. A tour has no drives from the depot to dilute it.
_MOST_CHANGE, _MOST_CHANGE_OF_TOUR = 0.02, 0.03
_CHANCE = 0.06  # what it changes by chance at one stop; this averages out over more
_SAMPLE = 300  # stops that stand for all
_NEIGHBOURS = 2
_WORDS = {"round": "to whole numbers", "dimacs": "down to one decimal"}


def rounding_questions(instance: Instance) -> list[Question]:
    """Ask which rounding is meant, if the assumed one changes a plan by whole percents."""
    rounding = instance.travel.rounding
    most = _MOST_CHANGE if instance.loads else _MOST_CHANGE_OF_TOUR
    most = max(most, _CHANCE / max(len(instance.stops), 1) ** 0.5)
    if rounding == "exact" or abs(change := change_in_length(instance)) < most:
        return []
    return [
        Question(
            f"Files of this kind usually have their legs rounded {_WORDS[rounding]}. The legs of "
            f"{instance.name} are so short that this makes a plan about "
            f"{figure(100 * abs(change), 0)} % {'longer' if change > 0 else 'shorter'}.",
            (
                Answer("Do not round", "rounding", "exact"),
                Answer(f"Round {_WORDS[rounding]}", "rounding", rounding),
            ),
        )
    ]


def change_in_length(instance: Instance) -> float:
    """Estimate the share by which the rounding lengthens a good plan, or shortens it if negative.

    Such a plan joins each stop to its nearest neighbours, and that is where rounding adds up. The
    drives from the depot and back only dilute it: each stop bears them by its share of a vehicle.
    The alternatives to a stop are not its neighbours, since no plan serves both.
    """
    rounded, exact = instance.travel, replace(instance.travel, rounding="exact")
    nodes, depots = np.arange(exact.size), len(instance.depots)
    room = max((vehicle.capacity or (np.inf,))[0] for vehicle in instance.fleet) or np.inf
    count, leader = len(instance.stops), requests(instance).leader
    change = length = 0.0
    for stop in np.linspace(0, count - 1, min(count, _SAMPLE)).astype(int).tolist():
        legs = exact.distance(depots + stop, nodes)
        share = min(1.0, (instance.stops[stop].delivery or (0.0,))[0] / room)
        length += 2 * share * legs[:depots].min()
        others = np.delete(nodes, depots + np.flatnonzero(leader == leader[stop]))
        near = others[np.argpartition(legs[others], min(_NEIGHBOURS, len(others)) - 1)]
        near = near[:_NEIGHBOURS]
        length += legs[near].mean()
        change += (rounded.distance(depots + stop, near) - legs[near]).mean()
    return float(change / length) if length else 0.0
