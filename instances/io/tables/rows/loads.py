"""The load dimensions: which columns of deliveries, pickups and capacities measure one thing."""

from collections.abc import Sequence
from dataclasses import dataclass

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.measures import Scale
from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.rows.load_units import in_one_unit, measure_in
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.limits import MAX_LOADS
from routelab.instances.wording import listed, quoted

_UNLIKE = ("weight", "volume", "pallets", "parcels", "passengers")
"""Measures that never stand for each other."""
_WHAT_COUNTS = {
    "delivery": phrases("demand, gross, total, brutto, bruttogewicht, gesamtgewicht, brut, bruto"),
    "capacity": phrases(
        "payload, capacity, load, nutzlast, zuladung, ladegewicht, utile, capacidad, capacidade"
    ),
}
"""Words that single out one of two columns of the same measure: gross goods, and the payload."""


@dataclass(frozen=True)
class Load:
    """A load dimension, with its columns by role. `scales` brings each of them to one unit.

    The key "" of `scales` is for a capacity that the user typed.
    """

    delivery: str
    pickup: str
    capacity: str
    scales: dict[str, Scale]

    @property
    def name(self) -> str:
        """The name of its first column."""
        return self.delivery or self.pickup

    @property
    def unit(self) -> str:
        """What its amounts are in, if anything tells that."""
        return self.scales[self.name].target


def find_loads(stops: Reader, fleet: Reader | None) -> list[Load]:
    """Return the load dimensions of a stop list, each with the fleet's column that limits it."""
    deliveries, pickups = stops.columns("delivery"), stops.columns("pickup")
    partners = _paired(stops, deliveries, stops, pickups)
    columns = [(name, partners.get(name, "")) for name in deliveries]
    columns += [("", name) for name in pickups if name not in partners.values()]
    names = [delivery or pickup for delivery, pickup in columns]
    limits = _capacities(stops, names, fleet) if fleet else {}
    typed = stops.choices.capacity if len(stops.choices.capacity) == len(names) else ()
    loads = []
    for at, (delivery, pickup) in enumerate(columns):
        capacity = limits.get(names[at], "")
        orders = [column for column in (delivery, pickup) if column]
        scales = in_one_unit(stops, orders, fleet, capacity, typed[at] if typed else None)
        loads.append(Load(delivery, pickup, capacity, scales))
    return loads


def _capacities(stops: Reader, names: Sequence[str], fleet: Reader) -> dict[str, str]:
    """Return the fleet's column for each load that has one."""
    columns = fleet.columns("capacity")
    partners = _paired(
        stops, _counting_first(names, "delivery"), fleet, _counting_first(columns, "capacity")
    )
    free = [name for name in stops.columns("delivery") if name not in partners]
    idle = [column for column in columns if column not in partners.values()]
    settled = partners or stops.choices.capacity or fleet.table.site  # a site has its own question
    if names and any(map(fleet.filled, idle)) and not settled:
        text = f"No load is limited by {listed(map(quoted, idle))}, as the stops have only "
        labels = {"unlimited": "vehicles carry any amount of that"}
        fleet.settle("capacity", f"{text}{listed(map(quoted, names))}.", labels)
    if idle:
        fleet.note(f"The stops have no load for {listed(map(quoted, idle))} to limit.")
    for name, column in partners.items() if not stops.choices.capacity else ():
        if name in stops.columns("delivery"):
            _ask_which(stops, "delivery", name, free, measure_in(fleet, column), column)
        _ask_which(fleet, "capacity", column, idle, measure_in(stops, name), name)
    return partners


def _counts(name: str, role: str) -> bool:
    return bool(_WHAT_COUNTS[role] & {*folded(name).split()})


def _counting_first(names: Sequence[str], role: str) -> list[str]:
    """Move a column before those of the same measure if its name singles it out."""
    measures = [measure_in(None, name) for name in names]
    first = {name: measures.index(measure) for name, measure in zip(names, measures, strict=True)}
    return sorted(names, key=lambda name: (first[name], not _counts(name, role)))


def _ask_which(
    reader: Reader, role: str, taken: str, left: Sequence[str], measure: str, partner: str
) -> None:
    """Ask if a column that was `left` over would suit the other table's `partner` as well."""
    own = measure_in(reader, taken)
    by_meaning = own == measure and (bool(measure) or _counts(taken, role))
    rivals = []
    for other in left:
        its = measure_in(reader, other)
        if its == own:
            fits = _counts(other, role) or not _counts(taken, role)
        else:
            fits = not by_meaning and not (its in _UNLIKE and measure in _UNLIKE)
        if fits and reader.filled(other):
            rivals.append(other)
    if rivals:
        both = [taken, *rivals]
        rest = [column for column in reader.columns(role) if column not in both]
        reader.ask(
            f"Which of {listed(map(quoted, both))} goes with {quoted(partner)}?",
            *(reader.table.giving(role, *rest, column, label=quoted(column)) for column in both),
        )


def _paired(
    reader: Reader, names: Sequence[str], other_reader: Reader, others: Sequence[str]
) -> dict[str, str]:
    """Find each name's partner among the columns `others`: by meaning, and then by order."""
    if (count := max(len(names), len(others))) > MAX_LOADS:
        cause = f"{count:,} columns of loads are over the limit of {MAX_LOADS}"
        raise InputError(cause, other_reader.table.sheet.label, hint="--column delivery=NAME")
    ours = {name: measure_in(reader, name) for name in names}
    theirs = {other: measure_in(other_reader, other) for other in others}
    partners: dict[str, str] = {}
    for by_name in (True, False):
        for name in (name for name in names if name not in partners):
            for other in (other for other in others if other not in partners.values()):
                alike = theirs[other] == ours[name]
                if alike and (not by_name or _beside(name, ours) == _beside(other, theirs) != ""):
                    partners.setdefault(name, other)
    for other in (other for other in others if other not in partners.values()):
        for name in (name for name in names if name not in partners):
            if not (ours[name] in _UNLIKE and theirs[other] in _UNLIKE):
                partners[name] = other
                if len(names) > 1 or len(others) > 1 or (ours[name] and theirs[other]):
                    text = f"{quoted(other)} is taken to measure the same as {quoted(name)}."
                    other_reader.note(text)
                break
    return partners


def _beside(name: str, measures: dict[str, str]) -> str:
    """Return the words that tell a column from the others of its measure, such as "frozen"."""
    alike = [{*folded(other).split()} for other in measures if measures[other] == measures[name]]
    return " ".join(sorted({*folded(name).split()} - set.intersection(*alike)))
