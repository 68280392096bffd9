"""Converts a matrix to metres or seconds. A unit that is not stated is inferred or asked for."""

from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.io.matrices.asking import Asker
from routelab.instances.io.matrices.matrix import BARE, LONG_CLOCK, SHORT_CLOCK, Measure
from routelab.instances.io.matrices.straight import KMH
from routelab.instances.io.matrices.words import FACTORS, KEYS, NAMES
from routelab.instances.io.sense import legs as sense
from routelab.instances.io.sense.legs import Evidence
from routelab.instances.model.units import Units
from routelab.instances.travel import Floats
from routelab.instances.wording import figure

_BASE = {"distance": "m", "time": "s"}
_CLOCKS = {"h:mm": 1.0, "m:ss": 1 / 60}
_CLOCK_NAMES = {"h:mm": "hours and minutes", "m:ss": "minutes and seconds"}
_UNITS = Units(clock=True, metres=True)


class Legs(NamedTuple):
    """One measure in the order of the nodes.

    `asked` is the unit that the user gave, and `hint` one in a title or the file's name. The unit
    of a measure `from_service` is beyond doubt. It `matters` unless every scale gives one plan.
    """

    measure: Measure
    asked: str
    hint: str
    from_service: bool
    asker: Asker
    matters: bool = True

    @property
    def stated(self) -> str:
        """The unit that anybody gives for the bare cells, or ""."""
        return self.measure.unit or self.asked or self.hint

    @property
    def has_unit(self) -> bool:
        return bool(self.stated or self.measure.written)

    @property
    def usual_seconds(self) -> float:
        """The median of times that are bare numbers in a stated unit, or else 0."""
        bare = self.measure.forms is None
        return sense.typical(self.measure.values) * FACTORS["time"].get(self.stated, 0.0) * bare


def is_evident(legs: Legs, evidence: Evidence) -> bool:
    """Whether the unit is stated, or can be told without a question."""
    return legs.has_unit or bool(_only_fit(legs.measure.values, evidence))


def converted(legs: Legs, evidence: Evidence, notes: list[str]) -> Floats:
    """Return the legs in metres or seconds."""
    values, forms, factors = legs.measure.values, legs.measure.forms, FACTORS[evidence.kind]
    if forms is None:
        if not sense.typical(values):
            return values
        return values * factors[_bare_unit(legs, values, None, evidence, notes)]
    values = _with_clocks_read(legs, evidence, notes)
    bare, own = np.where(forms == BARE, values, 0.0), np.where(forms == BARE, 0.0, values)
    if sense.typical(bare):
        bare *= factors[_bare_unit(legs, bare, own, evidence, notes)]
    return bare + own


def as_written(legs: Legs, evidence: Evidence, notes: list[str]) -> Floats:
    """Return the legs in the file's own unit, for an instance that has no units."""
    kind = evidence.kind
    notes.append(
        f"{legs.asker.file}: Its {kind}s are used as they are, in the instance's own unit."
    )
    if legs.measure.forms is None:
        return legs.measure.values
    return converted(legs, evidence, notes) / FACTORS[kind][legs.stated or legs.measure.written]


def _bare_unit(
    legs: Legs, values: Floats, peers: Floats | None, evidence: Evidence, notes: list[str]
) -> str:
    """Return the unit of the cells that have none. `peers` are the others, if there are any."""
    kind, heading, asker = evidence.kind, legs.measure.unit, legs.asker
    factors, key = FACTORS[kind], KEYS[kind]

    def note(text: str, unit: str) -> str:
        notes.append(f"{asker.file}: {text}")
        return unit

    def choices(units: list[str]) -> dict[str, str]:
        return {u: f"They are {NAMES[u]}: {_effect(values, factors[u], evidence)}" for u in units}

    if heading and legs.asked not in ("", heading):
        sound = [u for u in (heading, legs.asked) if evidence.allows(values, factors[u])]
        if legs.from_service or sound == [heading]:
            return note(f"It gives its {kind}s in {NAMES[heading]}, so that unit is used.", heading)
        if heading in sound:
            text = f"It gives its {kind}s in {NAMES[heading]}, but {NAMES[legs.asked]} were chosen."
            return asker.choose(key, text, choices(sound))
    if legs.from_service or legs.asked:
        return legs.asked or heading
    if unit := legs.stated:
        if evidence.allows(values, factors[unit]):
            by_name = f"By its heading or its name, its {kind}s are in {NAMES[unit]}."
            return unit if heading else note(by_name, unit)
        effect = _effect(values, factors[unit], evidence)
        text = f"By its heading or its name, its {kind}s are in {NAMES[unit]}, but then {effect}."
    elif unit := _only_fit(values, evidence) or _like_peers(legs, values, peers, evidence):
        why = "how far apart the stops are" if evidence.ratio(values) > 0 else "their size"
        return note(
            f"Its {kind}s are assumed to be in {NAMES[unit]}, which fits {why}. "
            f"If not, give the unit (--unit {key}=UNIT).",
            unit,
        )
    else:
        text = f"Its {kind}s, such as {figure(sense.typical(values))}, have no unit"
        text += f", beside a day of {_UNITS.duration(evidence.day)}." if evidence.day < inf else "."
    likely_first = [*dict.fromkeys([*evidence.usual(values, factors), *factors])]
    return asker.choose(key, text, choices(likely_first), "unit")


def _only_fit(values: Floats, evidence: Evidence) -> str:
    """Return the only plausible unit, or "". Without coordinates, only m or s is assumed."""
    fits = evidence.usual(values, FACTORS[evidence.kind])
    measured = evidence.ratio(values) > 0
    return fits[0] if len(fits) == 1 and (measured or fits[0] == _BASE[evidence.kind]) else ""


def _like_peers(legs: Legs, values: Floats, peers: Floats | None, evidence: Evidence) -> str:
    if peers is None or evidence.ratio(values) > 0:
        return ""
    foreign = "km" if legs.measure.written == "mi" else "mi"
    factors = {unit: size for unit, size in FACTORS[evidence.kind].items() if unit != foreign}
    return next(iter(sense.like_peers(values, peers, factors, evidence.kind)), "")


def _with_clocks_read(legs: Legs, evidence: Evidence, notes: list[str]) -> Floats:
    """Return the legs with `12:30` as hours and minutes, or as minutes and seconds."""
    values, forms = legs.measure.values, legs.measure.forms
    assert forms is not None
    doubtful = forms == SHORT_CLOCK
    short = bool(values[doubtful].any())
    if not short:
        # A spreadsheet turns a typed 12:30 into 12:30:00, whatever was meant.
        doubtful = forms == LONG_CLOCK
        if (values[doubtful & (values < inf)] % 60).any():
            return values
    clocks = np.where(doubtful, values, 0.0)
    if not sense.typical(clocks) or (not short and evidence.usual(clocks, _CLOCKS) != ["m:ss"]):
        return values
    fits = _clock_readings(legs, clocks, np.where(forms == LONG_CLOCK, values, 0.0), evidence)
    minutes = round(sense.typical(clocks) / 60)
    sample = f"{minutes // 60}:{minutes % 60:02}{'' if short else ':00'}"
    evident = short and len(fits) == 1
    if (evident or not legs.matters) and not legs.asker.is_answered("clock"):
        reading = fits[0] if evident else "h:mm"
        notes.append(
            f"{legs.asker.file}: Times such as {sample} are taken to be {_CLOCK_NAMES[reading]} "
            "(--answer clock=h:mm|m:ss)."
        )
    else:
        choices = {
            name: f"They are {_CLOCK_NAMES[name]}: {_effect(clocks, _CLOCKS[name], evidence)}"
            for name in dict.fromkeys([*fits, *_CLOCKS])
        }
        text = f"Times such as {sample} can be read in two ways."
        reading = legs.asker.choose("clock", text, choices)
    return np.where(doubtful, values * _CLOCKS[reading], values)


def _clock_readings(legs: Legs, clocks: Floats, peers: Floats, evidence: Evidence) -> list[str]:
    """Return the sensible readings. `peers` are the cells that have all three parts."""
    fits = evidence.usual(clocks, _CLOCKS)
    if evidence.ratio(clocks) > 0:
        return fits
    if legs.stated == "h":
        return ["h:mm"]
    return sense.like_peers(clocks, peers, _CLOCKS, "time") or fits


def _effect(values: Floats, factor: float, evidence: Evidence) -> str:
    """Describe a typical leg under one unit, so that the user can choose between units."""
    leg, ratio = sense.typical(values) * factor, evidence.ratio(values) * factor
    if evidence.kind == "distance":
        beside = f", {figure(ratio, 3 if ratio < 1 else 1)} times its straight line"
        return f"a usual leg is {_UNITS.length(leg)}{beside if ratio > 0 else ''}"
    speed = f", at {figure(KMH / ratio, 2 if ratio > KMH else 0)} km/h" if ratio > 0 else ""
    return f"a usual leg takes {_UNITS.duration(leg)}{speed}"
