"""The settings among which the tuner searches."""

from collections.abc import Mapping, Sequence
from math import log10
from typing import Any

import numpy as np

from routelab.solvers.parameters import Parameter, Value

Values = Mapping[str, Value]


def distribution(parameter: Parameter, default: Value) -> Any:
    """Return the values that Optuna may try."""
    from optuna import distributions

    if parameter.kind in ("bool", "choice"):
        return distributions.CategoricalDistribution(parameter.choices or (False, True))
    low, high, now = parameter.low, parameter.high, float(default)
    if low <= 0 < now and high > 20 * now:  # a wide range from 0 is searched by magnitude
        low = 1 if parameter.kind == "int" else now / 100
    by_magnitude = low > 0 and log10(high / low) > 1.3
    if parameter.kind == "int":
        return distributions.IntDistribution(int(low), int(high), log=by_magnitude)
    return distributions.FloatDistribution(low, high, log=by_magnitude)


def brief(value: Value) -> Value:
    """Return a value with no more digits than a person would type."""
    return float(f"{value:.4g}") if isinstance(value, float) else value


def near(default: Values, parameters: Sequence[Parameter], random: np.random.Generator) -> Values:
    """Draw a setting near the default, since most of a declared range is far from a good one."""
    values = dict(default)
    for parameter in parameters:
        name, span = parameter.name, distribution(parameter, default[parameter.name])
        if parameter.kind in ("bool", "choice"):
            other = span.choices[random.integers(len(span.choices))]
            values[name] = other if random.random() < 0.3 else values[name]
        elif random.random() < 0.6:
            now = float(values[name]) or (span.high - span.low) / 20
            moved = float(np.clip(now * 3 ** random.uniform(-1, 1), span.low, span.high))
            values[name] = round(moved) if parameter.kind == "int" else moved
    return values
