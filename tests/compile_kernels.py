"""Fill the cache with every group of kernels, two at a time."""

import pkgutil
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

from routelab import solvers
from routelab.solvers import jit
from routelab.solvers.jit import compilation

if __name__ == "__main__":
    for module in pkgutil.walk_packages(solvers.__path__, f"{solvers.__name__}."):
        import_module(module.name)
    groups = dict.fromkeys([jit.MAIN, *(kernel.group for kernel in jit.KERNELS)])
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda group: compilation.compile_in_child(group=group), groups))
