"""Legs that the user gives in place of a file's own."""

from collections.abc import Callable
from typing import NamedTuple

from routelab.instances.model import Instance


class OtherLegs(NamedTuple):
    """`apply` puts an instance on them. `by_car` is whether they are a car's, as a map's are.

    The reader applies them, because a file's rules may depend on the legs: a speed factor does.
    """

    apply: Callable[[Instance], Instance]
    by_car: bool = False
