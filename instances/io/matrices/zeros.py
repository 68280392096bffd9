"""Legs of 0 between places that are apart. A plan would use them as free short cuts."""

from math import inf

import numpy as np

from routelab.instances.io.matrices.converting import Legs
from routelab.instances.io.matrices.order import live_nodes, nodes_of, title
from routelab.instances.io.matrices.straight import left_out
from routelab.instances.io.sense import legs as sense
from routelab.instances.model import Instance
from routelab.instances.wording import counted, listed

_KEEP = "Keep the zeros: these legs are free"


def resolve_zeros(instance: Instance, legs: dict[str, Legs], notes: list[str]) -> Instance:
    """Ask about zeros, and apply the answers to the legs in place. Return the instance to plan."""
    for each in legs.values():
        values, live, depots = each.measure.values, live_nodes(instance), len(instance.depots)
        out, back = sense.free_places(values, live)
        # A free way back to the depot is the usual way to write routes that end at their last stop.
        if homes := np.flatnonzero(out[:depots]).tolist():
            names = listed(title(instance.depots[k]) for k in homes)
            text = f"Every leg from {names} is 0, as for a place that could not be found."
            each.asker.choose("depot-zeros", text, {"keep": "Routes start at their first stop"})
        if stops := (depots + np.flatnonzero((out | back)[depots:])).tolist():
            instance = _free_stops(instance, stops, (out, back), legs, each)
        _free_legs(instance, live_nodes(instance) & ~out, back, each, notes)
    return instance


def _free_stops(
    instance: Instance,
    stops: list[int],
    free: tuple[sense.Mask, sense.Mask],
    legs: dict[str, Legs],
    each: Legs,
) -> Instance:
    out, back = (bool(side[stops].any()) for side in free)
    way = "to and from" if out and back else "from" if out else "to"
    names = listed(title(nodes_of(instance)[k]) for k in stops)
    text = f"Every leg {way} {names} is 0, as for a dummy or a place that could not be found."
    choices = {"skip": "Leave out each such stop", "keep": _KEEP}
    if len(stops) == len(instance.depots) == 1 and not back:
        choices = {"end": "It is where the routes end, and no stop", **choices}
    match each.asker.choose("zeros", text, choices):
        case "end":
            for measure in (other.measure for other in legs.values()):
                for cells in (measure.values, measure.forms):
                    if cells is not None:
                        cells[1:, 0] = cells[1:, stops[0]]
            return left_out(instance, stops, "it is where the routes end.")
        case "skip":
            return left_out(instance, stops, f"every leg {way} it is 0.")
    return instance


def _free_legs(
    instance: Instance, live: sense.Mask, back: sense.Mask, each: Legs, notes: list[str]
) -> None:
    values, nodes = each.measure.values, nodes_of(instance)
    if not (found := sense.false_zeros(values, live & ~back)).any():
        return
    start, end = (title(nodes[k]) for k in divmod(int(found.argmax()), len(found)))
    text = (
        f"It has {counted(int(found.sum()), 'leg')} of 0 between places that their other legs "
        f"show to be apart, such as from {start} to {end}."
    )
    choices = {"forbid": "A zero means that there is no way", "keep": _KEEP}
    if each.asker.choose("zero-legs", text, choices) == "forbid":
        values[found] = inf
        notes.append(f"{each.asker.file}: Zeros between places that are apart count as blank.")
