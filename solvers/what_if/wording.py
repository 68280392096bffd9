"""The answers side by side, as the window and the command line show them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.wording import capital, counted
from routelab.solvers.what_if.outcome import Outcome
from routelab.solvers.what_if.study import Answer, Study

_LUCK = 0.01  # of the objective: two searches of one day often end so far apart
_UNCLEAR = "No clear difference"
_MINUS = "\N{MINUS SIGN}"


class Figure(NamedTuple):
    """A column: a value of an outcome, how that is written, and to which `step` it is rounded."""

    title: str
    value: Callable[[Outcome], float]
    written: Callable[[float], str]
    step: float = 0.01

    def cell(self, outcome: Outcome, base: Outcome) -> str:
        """Return the value, with its difference from the base's if there is one."""
        new, old = (round(self.value(each) / self.step) for each in (outcome, base))
        text, change = self.written(new * self.step), self.written(abs(new - old) * self.step)
        return text if new == old else f"{text} ({'+' if new > old else _MINUS}{change})"


def figures(study: Study) -> list[Figure]:
    """Return the columns. There is no cost for a fleet without costs."""
    instance, base = study.base.instance, study.base.outcome
    units, prizes = instance.units, any(stop.prize for stop in instance.stops)
    cost = Figure(capital(_cost_name(instance)), lambda o: o.cost or 0.0, _amount)
    time = Figure("Duration", lambda o: o.duration, _amount)
    distance = Figure("Distance", lambda o: o.distance, partial(_length, instance))
    return [
        Figure(f"Orders served of {len(instance.stops):,}", lambda o: o.served, "{:,}".format, 1),
        time._replace(title="Hours", written=_hours, step=60) if units.clock else time,
        *([] if base.cost is None else [cost]),
        *([Figure("Prizes lost", lambda o: o.forgone, _amount)] if prizes else []),
        Figure("Vehicles", lambda o: o.vehicles, "{:,}".format, 1),
        distance._replace(step=100) if units.metres else distance,
    ]


def verdict(study: Study, answer: Answer) -> str:
    """Return in a few words what an answer gains or loses. Orders come before money."""
    if answer is study.base:
        return ""
    return _difference(study.base.instance, answer.outcome, study.base.outcome)


def explanation(study: Study, answer: Answer) -> str:
    """Return what was changed, and what to keep in mind about the figures."""
    instance, new, old = study.base.instance, answer.outcome, study.base.outcome
    if answer is study.base:
        words = ["Nothing is changed. This day gets at least as much search as each question."]
        if study.present and study.present.violations and not old.violations:
            words.append("The plan that you had breaks rules, and this one does not.")
        elif study.present and old.beats(study.present):
            gain = _difference(instance, old, study.present, luck=0)
            words.append(f"Against the plan that you had: {gain[0].lower()}{gain[1:]}.")
    else:
        words = [answer.change]
        if new.served < old.served and (new.cost or new.distance) < (old.cost or old.distance):
            words.append("This plan serves fewer orders, so its lower figures are no saving.")
        elif new.served == old.served and not (new.beats(old) or old.beats(new)):
            same = "The plan for the day as it is still holds, and no better one was found."
            words.append(same if answer.plan is study.base.plan else "")
        elif verdict(study, answer) == _UNCLEAR:
            words.append("A difference of under 1 % may be the luck of the search.")
    words += new.violations[:1]
    if instance.balance != "off":
        words.append("The routes are not balanced here.")
    return " ".join(filter(None, words))


def _difference(instance: Instance, new: Outcome, old: Outcome, luck: float = _LUCK) -> str:
    if len(new.violations) > len(old.violations):
        return "Breaks a rule"
    if more := new.served - old.served:
        orders = counted(abs(more), "order").replace(" ", " more " if more > 0 else " fewer ")
        if (new.rank[:2] < old.rank[:2]) != (more > 0) and new.rank[0] != old.rank[0]:
            return f"Serves {orders}, but {'lower' if more > 0 else 'higher'} priorities"
        return f"Serves {orders}"
    if new.rank.priority_left_out != old.rank.priority_left_out:
        return f"Serves {'higher' if new.rank < old.rank else 'lower'} priorities"
    if more := new.rank.vehicles - old.rank.vehicles:
        return f"Needs {counted(abs(more), 'vehicle')} {'more' if more > 0 else 'fewer'}"
    if not (new.beats(old) or old.beats(new)):
        return "No difference"
    if abs(new.rank.value - old.rank.value) < luck * old.rank.value:
        return _UNCLEAR
    if new.cost is None or old.cost is None:
        longer = new.distance - old.distance
        return f"Drives {_length(instance, abs(longer))} {'more' if longer > 0 else 'less'}"
    dearer = round(new.cost + new.forgone, 2) - round(old.cost + old.forgone, 2)
    return f"Costs {_amount(dearer)} more" if dearer > 0 else f"Saves {_amount(-dearer)}"


def _cost_name(instance: Instance) -> str:
    return instance.objective if instance.objective in LOAD_OBJECTIVES else "cost"


def _amount(value: float) -> str:
    return f"{value:,.2f}"


def _hours(seconds: float) -> str:
    return "{:,} h {:02}".format(*divmod(round(seconds / 60), 60))


def _length(instance: Instance, length: float) -> str:
    return f"{length / 1000:,.1f} km" if instance.units.metres else _amount(length)
