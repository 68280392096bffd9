"""A saving in words and rows, for the window, the command line and the workbook alike."""

from collections.abc import Callable
from typing import NamedTuple

from routelab.instances.baseline.saving import Saving, Share, Sums
from routelab.instances.model import PLAIN_OBJECTIVES, Instance
from routelab.instances.model.working_day import has_costs
from routelab.instances.wording import counted

COUNTS = ("vehicles", "trips", "stops")


class Measure(NamedTuple):
    """A field of `Sums`, with its title and the way to write a value of it."""

    field: str
    title: str
    show: Callable[[float], str]

    def of(self, sums: Sums) -> float:
        """Return its value."""
        return float(getattr(sums, self.field))


def measures(instance: Instance) -> list[Measure]:
    """Return what is compared. The cost is left out where it is only the distance again."""
    units, whole = instance.units, "{:,.0f}".format

    def time(hours: float) -> str:
        return "0" if not hours else units.duration(hours * (3600 if units.clock else 1))

    is_priced = has_costs(instance) or instance.objective not in PLAIN_OBJECTIVES
    return [
        *[Measure("cost", "Cost", "{:,.2f}".format)] * is_priced,
        Measure("distance", "Distance", lambda value: units.length(value) if value else "0"),
        Measure("hours", "Hours" if units.clock else "Time", time),
        Measure("vehicles", "Vehicles", whole),
        *[Measure("trips", "Trips", whole)] * any(kind.reloads_at for kind in instance.fleet),
        Measure("stops", "Orders", whole),
    ]


def difference(measure: Measure, today: Sums, plan: Sums) -> str:
    """Return such as "12.4 km less (15 %)", "1 more" or "the same"."""
    old, new = measure.of(today), measure.of(plan)
    if measure.show(old) == measure.show(new):
        return "the same"
    is_count = measure.field in COUNTS
    way = "more" if new > old else "fewer" if is_count else "less"
    share = f" ({100 * abs(new / old - 1):.0f} %)" if old and not is_count else ""
    return f"{measure.show(abs(new - old))} {way}{share}"


def total_rows(instance: Instance, saving: Saving) -> list[tuple[str, str, str, str]]:
    """Return each figure's title, its value today and in the plan, and their difference."""
    sides = saving.today, saving.plan
    rows = [
        (its.title, its.show(its.of(sides[0])), its.show(its.of(sides[1])), difference(its, *sides))
        for its in measures(instance)
    ]
    return [*rows, ("Rules broken", str(len(saving.problems)), str(len(saving.plan_problems)), "")]


def figures(instance: Instance, sums: Sums) -> list[str]:
    """Return the money, the distance, the time and the vehicles of some routes."""
    return [_named(its, its.show(its.of(sums))) for its in _main(instance)]


def headline(instance: Instance, saving: Saving) -> list[str]:
    """Return the differences in those figures, each in a few words."""
    found = []
    for measure in _main(instance):
        words = difference(measure, saving.today, saving.plan)
        if words == "the same":
            found.append(f"same {measure.title.lower()}")
        elif measure.field == "vehicles":
            found.append(f"{counted(abs(saving.saved.vehicles), 'vehicle')} {words.split()[-1]}")
        else:
            found.append(_named(measure, words))
    return found


def _main(instance: Instance) -> list[Measure]:
    return [its for its in measures(instance) if its.field not in ("trips", "stops")]


def _named(measure: Measure, words: str) -> str:
    """Name a figure, unless its unit says what it is."""
    if measure.field == "vehicles":
        return f"{words} vehicle{'s' * (words != '1')}"
    has_unit = {"km", "m", "h", "min", "s"} & {*words.split()}
    return words if has_unit else f"{measure.title.lower()} {words}"


def moved(saving: Saving) -> str:
    """Return how many orders the plan gives to another driver."""
    if not (number := len(saving.moved)):
        return "Every order stays with its driver"
    return f"{counted(number, 'order')} {'changes' if number == 1 else 'change'} driver"


def broken(saving: Saving) -> str:
    """Return how many rules today's routes break."""
    number = len(saving.problems)
    return f"Today's routes break {counted(number, 'rule') if number else 'no rule'}"


def caveats(saving: Saving) -> list[str]:
    """Return what must be said beside the differences, each in a few words."""
    found = []
    if saving.only_today or saving.only_planned:
        found.append(f"On the {counted(saving.today.stops, 'order')} that both serve")
    if saving.only_today:
        found.append(f"The plan leaves out {len(saving.only_today):,} of today's")
    if saving.plan_problems:
        found.append(f"The plan breaks {counted(len(saving.plan_problems), 'rule')}")
    return [*found, moved(saving), broken(saving)]


def called(share: Share) -> str:
    """Return a vehicle with its driver, and with today's route if that has a name of its own."""
    who = ", ".join(its for its in dict.fromkeys((share.vehicle, share.driver)) if its)
    return (
        who if share.route in ("", share.vehicle, share.driver) else f"{who} (route {share.route})"
    )
