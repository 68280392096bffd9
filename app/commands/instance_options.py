"""The instance that `solve` and `check` work on: a file, changed by the flags that describe it."""

from argparse import Namespace
from dataclasses import replace
from math import inf

from routelab._functions import read
from routelab.instances.errors import InputError
from routelab.instances.model import Instance


def load(options: Namespace) -> Instance:
    """Read the instance and apply --rounding, --objective, --capacity and --vehicles."""
    instance = read(options.instance, rounding=options.rounding, objective=options.objective)
    if options.capacity is not None:
        instance = _with_capacity(instance, options.capacity)
    if options.vehicles is not None:
        instance = _with_vehicles(instance, options.vehicles)
    return instance


def _with_capacity(instance: Instance, text: str) -> Instance:
    capacity = _numbers("--capacity", text)
    if not instance.loads:
        raise InputError(f"--capacity has nothing to limit: {instance.name} has no loads")
    if len(capacity) != len(instance.loads):
        loads = ", ".join(instance.loads)
        raise InputError(f"--capacity needs one number for each load ({loads}), not {text!r}")
    return replace(instance, fleet=tuple(replace(k, capacity=capacity) for k in instance.fleet))


def _with_vehicles(instance: Instance, text: str) -> Instance:
    counts = _numbers("--vehicles", text)
    if not all(count.is_integer() for count in counts):
        raise InputError(f"--vehicles takes whole numbers, not {text!r}")
    if len(counts) != len(instance.fleet):
        raise InputError(
            f"--vehicles needs one number for each vehicle type, not {text!r}: "
            f"{instance.name} has {len(instance.fleet)}"
        )
    pairs = zip(instance.fleet, counts, strict=True)
    return replace(instance, fleet=tuple(replace(kind, count=int(n)) for kind, n in pairs))


def _numbers(flag: str, text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(part) for part in text.split(","))
    except ValueError:
        numbers = ()
    if not any(numbers) or not all(0 <= number < inf for number in numbers):
        raise InputError(f"{flag} must be a number above 0, not {text!r}")
    return numbers
