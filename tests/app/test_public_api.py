import inspect
import sys

import pytest
from commandline import RECTANGLE, process, write

import routelab
from routelab import Plan, Route, Visit


def test_importing_the_package_and_all_its_names_imports_neither_numba_nor_qt():
    code = "import sys, routelab.instances; from routelab import *; print(*sys.modules)"

    imported = process(sys.executable, "-P", "-c", code).out.split()

    assert "routelab.instances.model" in imported
    assert not {"numba", "PySide6"} & set(imported)


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(routelab, "Run")


@pytest.mark.parametrize("name", ["read", "solve", "check", "write"])
def test_every_option_is_keyword_only(name):
    for parameter in inspect.signature(getattr(routelab, name)).parameters.values():
        assert (parameter.default is parameter.empty) != (parameter.kind == parameter.KEYWORD_ONLY)


def test_read_applies_the_rounding_and_the_objective(tmp_path):
    path = write(tmp_path, "a.vrp", RECTANGLE)

    usual, changed = routelab.read(path), routelab.read(path, rounding="exact", objective="product")

    assert (usual.travel.rounding, usual.objective) == ("round", "distance")
    assert (changed.travel.rounding, changed.objective) == ("exact", "product")


def test_solve_starts_from_a_plan_or_from_its_file(tmp_path):
    instance = routelab.read(write(tmp_path, "a.vrp", RECTANGLE))
    crossed = Plan((Route((Visit(1), Visit(0), Visit(2))),))
    routelab.write(tmp_path / "a.sol", instance, crossed)

    for start in (crossed, tmp_path / "a.sol"):
        assert routelab.solve(instance, start=start, search=None).routes == crossed.routes
        improved = routelab.solve(instance, start=start, iterations=100)
        assert routelab.check(instance, improved).evaluation.distance == 14


@pytest.mark.parametrize(
    "options", [{"seconds": -1}, {"constructor": "guess"}, {"parameters": {"nonsense": 1}}]
)
def test_a_bad_option_raises_input_error(options):
    with pytest.raises(routelab.InputError):
        routelab.solve(routelab.read("sample:town"), **options)
