"""The largest files, instances and numbers that Routelab takes."""

MAX_STOPS = 50_000
MAX_DEPOTS = 1_000
MAX_MATRIX_NODES = 6_000
"""The most nodes of an instance whose legs are given as a matrix."""
MAX_LOADS = 32
"""The most load dimensions."""
MAX_NUMBER = 1e15
"""The largest coordinate, amount, time or cost. Only a limit may be larger, or infinite."""
MAX_FILE_BYTES = 256 * 2**20
MAX_MAP_BYTES = 2 * 2**30
"""The size of a road map, which is read piece by piece."""
MAX_LIST_BYTES = 64 * 2**20
"""The size of a stop list, of a route file, and of a Solomon or VRPLIB file that has no matrix."""
MAX_TOML_BYTES = 2**20
MAX_SITE_BYTES = 16 * 2**20
MAX_NESTING = 100
"""The most levels of lists and tables in JSON or TOML."""
