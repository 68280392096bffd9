"""Tell goods from measures: "water" and "food" are two goods, "kg" and "pallets" are not.

Relief counts everything in one measure, so of an order's several measures one is chosen.
"""

from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.questions import Answer, Question, Unanswered
from routelab.instances.travel import Floats
from routelab.instances.wording import listed, quoted

_PALLETS = phrases("pallet, pallets, plt, palette, paletten, palettes, palés, palets, paletes")
_MEASURES = _PALLETS | phrases(
    "weight, wt, mass, gewicht, poids, peso, kg, kgs, kilos, lb, lbs, t, tons, tonnes, tonnen,"
    "volume, vol, volumen, cube, m3, m³, cbm, ft3, l, litres, liters, liter, litros, ldm, gallons,"
    "parcels, packages, pakete, colis, paquetes, bultos, pacotes, boxes, crates, cartons, cases,"
    "cages, units, pieces, pcs, items, stück"
)
_FILLERS = phrases(
    "delivery, deliveries, pickup, pickups, demand, load, order, quantity, qty, amount, total, net,"
    "gross, number, no, count, of, in, de, en, bedarf, menge, anzahl, abholung, demande, demanda"
)


def in_one_measure(instance: Instance, wanted: str) -> Instance:
    """Return the instance with one load for each good. `wanted` names a measure, or is empty.

    Without it, the measure is the one that fills the vehicles first, or pallets if none is limited.
    """
    options = _options(instance.loads)
    if len(options) < 2:
        return instance
    shares = _shares(instance, options)
    binding = [name for name in shares if all((shares[name] >= s).all() for s in shares.values())]
    in_pallets = [name for name in options if _PALLETS & set(folded(name).split())]
    chosen = binding if shares else in_pallets
    if wanted and not (chosen := [name for name in options if folded(name) == folded(wanted)]):
        there = listed(map(quoted, options))
        raise InputError(f"measure: there is no measure {quoted(wanted)}; there are {there}")
    if not chosen:
        text = (
            f"Each order is given in {listed(map(quoted, options))}. "
            "Relief counts goods and capacity in only one measure."
        )
        answers = (Answer(f"Count in {quoted(name)}", "set", f"measure={name}") for name in options)
        raise Unanswered([Question(text, tuple(answers))])
    name = chosen[0]
    unkept = () if name in binding else (other for other in shares if other != name)
    return replace(
        _with_loads(instance, options[name]),
        notes=(*instance.notes, f"Orders are counted in {quoted(name)} (measure)."),
        let_go=(*instance.let_go, *(f"the capacity in {quoted(other)}" for other in unkept)),
    )


def good_in(column: str) -> str:
    """Return the good that a column of loads names, such as "water", or nothing."""
    return " ".join(word for word in folded(column).split() if word not in _FILLERS | _MEASURES)


def _options(loads: tuple[str, ...]) -> dict[str, list[int]]:
    """Return, for each measure, the loads that count every good once."""
    options: dict[str, list[int]] = {}
    goods: dict[str, dict[str, int]] = {}  # the load of each good in each of its measures
    for axis, name in enumerate(loads):
        measure = " ".join(word for word in folded(name).split() if word in _MEASURES)
        if good := good_in(name):
            taken = measure in goods.get(good, ())
            goods.setdefault(name if taken else good, {})[measure] = axis
        else:
            options[name] = [axis]
    rivals = [measure for own in goods.values() if len(own) > 1 for measure in own]
    for measure in rivals or [""] * bool(goods):
        axes = [own.get(measure, min(own.values())) for own in goods.values()]
        options[measure or " + ".join(loads[axis] for axis in axes)] = axes
    return options


def _shares(instance: Instance, options: dict[str, list[int]]) -> dict[str, Floats]:
    """Return, for each measure that has a capacity, how much of a vehicle each order takes."""
    data, shares = columns(instance), {}
    room = np.min([capacity_of(instance, vehicle) for vehicle in instance.fleet], axis=0)
    for name, axes in options.items():
        if 0 < (capacity := room[axes].sum()) < inf:
            shares[name] = np.r_[data.delivery, data.pickup][:, axes].sum(axis=1) / capacity
    return shares


def _with_loads(instance: Instance, axes: list[int]) -> Instance:
    def kept(amounts: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(amounts[axis] for axis in axes) if amounts else ()

    stops = (replace(s, delivery=kept(s.delivery), pickup=kept(s.pickup)) for s in instance.stops)
    return replace(
        instance,
        stops=tuple(stops),
        fleet=tuple(replace(each, capacity=kept(each.capacity)) for each in instance.fleet),
        loads=tuple(instance.loads[axis] for axis in axes),
    )
