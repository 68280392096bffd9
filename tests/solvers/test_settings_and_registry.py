"""Bad settings, refusals, live changes and methods from other packages."""

import sys
from dataclasses import replace

import pytest
from solver_kit import awkward, by_hand, every_method, finished, plan_of, routes_of

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.solvers import registry
from routelab.solvers.features import Feature, features_of
from routelab.solvers.running.records import Change
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings

TWO_STOPS = by_hand([1, 2], [{"delivery": (1,)}] * 2, capacity=(1,))
PLUG_IN = """
from dataclasses import dataclass, replace
import numpy as np
from routelab.instances.plan import Tours
from routelab.solvers.method import Method, Report, fixed
from routelab.solvers.parameters import Params, param

@dataclass(frozen=True, kw_only=True)
class Knobs(Params):
    start: str = param("A", choices=("A", "B"), label="Start", help="The stop to serve.")

def serve_one(context):
    stop = "AB".index(context.params.start)
    tours = fixed(Tours(np.array([stop]), np.array([0, 1]), np.array([0])))
    yield Report(1, tours, tours)

def hurry(context):
    while True:
        yield Report(3, fixed(context.start), fixed(context.start))

ONE = Method(
    name="one", role="constructor", title="", summary="", paper="", params=Knobs, steps=serve_one
)
HASTY = replace(ONE, name="hasty", role="search", steps=hurry)
TAKEN = replace(ONE, name="savings")
ODD = replace(ONE, name="odd", paper_preset={"start": "C"})
"""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "fast"}, "no preset 'fast'; use tuned or paper"),
        ({"seconds": 0}, "seconds must be a number above 0"),
        ({"seconds": float("nan")}, "seconds must be a number above 0"),
        ({"seconds": "10"}, "seconds must be a number above 0, not '10'"),
        ({"iterations": -1}, "iterations must be 0 or more"),
        ({"iterations": 2.5}, "iterations must be a whole number"),
        ({"seed": -1}, "the seed must be 0 or more"),
        ({"seed": None}, "the seed must be a whole number"),
        ({"threads": 0}, "threads must be from 1 to"),
        ({"constructor": "saving"}, "no constructor 'saving'; did you mean savings"),
        ({"search": "savings"}, "no search 'savings'; that is a constructor"),
        ({"parameters": {"shap": 1}}, "no parameter 'shap'; did you mean shape"),
        ({"parameters": {"shape": 9}}, "shape must be a number from 0.1 to 3, not 9"),
        ({"parameters": {"shape": "nan"}}, "shape must be a number"),
        ({"search": "ils", "parameters": {"neighbours": 1.5}}, "must be a whole number"),
        ({"search": "ils", "parameters": {"new-routes": "maybe"}}, "must be true or false"),
        ({"search": "ils", "parameters": {"ils.improvement": "x"}}, "must be one of first, best"),
    ],
)
def test_a_bad_setting_is_named_before_anything_runs(options, message):
    with pytest.raises(InputError, match=message):
        Run(TWO_STOPS, Settings(**options))


def test_a_start_that_breaks_a_rule_is_refused():
    with pytest.raises(InputError, match="start from breaks a rule: Route 1 carries 2"):
        Run(TWO_STOPS, Settings(), plan_of([(0, [0, 1])]))


@pytest.mark.parametrize(
    ("switch", "feature"),
    [
        ("windows", Feature.WINDOWS),
        ("pickups", Feature.PICKUPS),
        ("loads", Feature.SEVERAL_LOADS),
        ("skills", Feature.SKILLS),
        ("mixed", Feature.MIXED_FLEET),
        ("depots", Feature.SEVERAL_DEPOTS),
        ("open", Feature.OPEN_ROUTES),
        ("max_stops", Feature.ROUTE_LIMITS),
        ("max_duration", Feature.ROUTE_LIMITS),
        ("max_distance", Feature.ROUTE_LIMITS),
        ("forbidden", Feature.FORBIDDEN_LEGS),
    ],
)
def test_each_feature_is_recognised_alone(switch, feature):
    assert features_of(awkward(0, {switch})) == {feature}


@pytest.mark.parametrize(("switch", "why"), [("mixed", "a mixed fleet"), ("depots", "several")])
def test_a_refusal_names_its_cause_and_the_default_gives_way(switch, why):
    instance = awkward(0, {switch})
    with pytest.raises(InputError, match=f"savings cannot handle {why}"):
        Run(instance, Settings(constructor="savings"))
    assert Settings().methods(instance)[0].name == "insertion"
    assert Settings().methods(TWO_STOPS)[0].name == "savings"


@every_method
def test_every_parameter_works_at_both_ends_of_its_range(method):
    instance, plans = awkward(2, {"windows", "pickups"}, stops=15), []
    for parameter in method.parameters:
        ends = (False, True) if parameter.kind == "bool" else (parameter.low, parameter.high)
        for value in parameter.choices or ends:
            chosen = {"search": None, method.role: method.name}
            key = f"{method.name}.{parameter.name}"
            limit = 5 if parameter.group else 20  # some twenty searches try each shared one
            run = finished(instance, Settings(**chosen, iterations=limit, parameters={key: value}))
            assert run.plan().unserved == ()
            plans.append(routes_of(run.snapshot().current))
    assert not method.parameters or any(plan != plans[0] for plan in plans)


def test_a_change_takes_effect_at_the_next_step_and_a_bad_one_is_not_recorded():
    run = Run(generator.uniform(20, seed=0), Settings(search="annealing"))
    while run.iterations == 0:
        run.advance(single=True)
    with pytest.raises(InputError):
        run.change("start_temperature", -1)
    changes = [Change("start_temperature", 0.5), Change("end_temperature", 0.5)]
    for change in changes:
        run.change(*change)
    run.advance(single=True)
    assert run.snapshot().state["temperature"] == 0.5
    assert [event for event in run.record.events if isinstance(event, Change)] == changes


def test_a_record_keeps_the_parameters_that_the_run_began_with():
    instance, parameters = generator.uniform(60, seed=0), {"shape": 0.1}
    run = finished(instance, Settings(search=None, parameters=parameters))
    parameters["shape"] = 3
    assert replay(instance, run.record).plan() == run.plan()


def test_a_limit_of_no_iterations_gives_the_first_plan():
    instance, settings = generator.uniform(30, seed=0), Settings(iterations=0)
    run = finished(instance, settings)
    assert run.iterations == 0
    assert run.plan() == finished(instance, replace(settings, search=None)).plan()


def test_a_run_that_is_stopped_at_once_has_an_empty_plan():
    run = Run(TWO_STOPS, Settings())
    run.stop()
    assert not run.advance()
    assert (run.plan().routes, len(run.plan().unserved)) == ((), 2)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Return a function that installs a package with the named objects as entry points."""

    def installed(*names):
        (tmp_path / "extra_methods.py").write_text(PLUG_IN)
        info = tmp_path / "extra_methods-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: extra-methods\nVersion: 1.0\n")
        entries = [f"{name.lower()} = extra_methods:{name}" for name in names]
        (info / "entry_points.txt").write_text("\n".join(["[routelab.methods]", *entries]))
        monkeypatch.syspath_prepend(tmp_path)
        registry._methods.cache_clear()

    yield installed
    registry._methods.cache_clear()
    sys.modules.pop("extra_methods", None)


def test_a_plug_in_runs_with_its_own_parameters(install):
    install("ONE")
    settings = Settings(constructor="one", search=None, parameters={"start": "b"})
    assert routes_of(finished(TWO_STOPS, settings).plan()) == [(0, [1])]


def test_a_plug_in_that_passes_the_limit_still_ends(install):
    install("HASTY")
    assert finished(TWO_STOPS, Settings(search="hasty", iterations=10)).iterations == 12


@pytest.mark.parametrize("name", ["MISSING", "Knobs", "TAKEN", "ODD"])
def test_a_broken_plug_in_is_left_out_with_a_warning(install, name):
    ours = registry.methods("constructor")
    install(name)
    with pytest.warns(UserWarning, match=f"the plug-in {name.lower()} was left out"):
        assert registry.methods("constructor") == ours
