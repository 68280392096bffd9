"""Distances and times from the user's own files: tables, and saved replies of routing services.

Here they are matched with the stops and given their units.
"""

from routelab.instances.io.matrices.applying import read_alone, with_matrices
from routelab.instances.io.matrices.parsing.reading import is_matrix
from routelab.instances.io.matrices.profiles import with_drivers_of, with_profile

__all__ = ["is_matrix", "read_alone", "with_drivers_of", "with_matrices", "with_profile"]
