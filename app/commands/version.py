"""`routelab --version`."""

from argparse import Namespace
from importlib.metadata import version


def run(options: Namespace) -> int:
    """Print the installed version."""
    print(f"routelab {version('routelab')}")
    return 0
