"""A method's pseudocode is the numbered steps of its description."""

import re

from routelab.solvers.explain import reference
from routelab.solvers.method import Method


def pseudocode(method: Method) -> list[str]:
    """Return the steps without their numbers. A recipe may have none."""
    pattern = r"^ *\d+\. +(.*(?:\n +(?!\d+\. )\S.*)*)"
    steps = re.findall(pattern, reference.description(method), re.MULTILINE)
    return [" ".join(step.split()) for step in steps]
