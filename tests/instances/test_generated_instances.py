from math import inf

import numpy as np
import pytest
from instance_kit import all_legs, on_a_line, plan_of

from routelab.instances import generator, layout
from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import read_instance
from routelab.instances.library import samples
from routelab.instances.plan import Plan
from routelab.instances.travel import Travel

MAKERS = [generator.uniform, generator.clustered]


@pytest.mark.parametrize("make", MAKERS)
def test_the_seed_fixes_a_generated_instance(make):
    assert make(30, 1).stops == make(30, 1).stops != make(30, 2).stops


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("count", [0, 1, 3000])
def test_every_generated_stop_can_be_served_within_its_window(make, count):
    instance = make(count, 5, windows=True)
    reasons = [left.reason for left in explain(instance, Plan()).unserved]
    assert reasons == ["Not placed by the search: an idle vehicle could serve it."] * count
    assert all(stop.closes - stop.opens <= 180 for stop in instance.stops)


@pytest.mark.parametrize("count", [-1, 10**9])
def test_an_impossible_size_is_refused(count):
    with pytest.raises(InputError, match="from 0 to 50,000"):
        generator.uniform(count, 0)


@pytest.mark.parametrize("name", [sample.name for sample in samples.SAMPLES[:-1]])
def test_first_fit_serves_every_stop_of_a_sample(name):
    instance = read_instance(f"sample:{name}")
    types = [k for k, vehicle in enumerate(instance.fleet) for _ in range(vehicle.count or 40)]
    routes = [[] for _ in types]

    def fits(stop, route, kind):
        for at in range(len(route), max(-1, len(route) - 3), -1):
            if evaluate(instance, plan_of([*route[:at], stop, *route[at:]], types=[kind])).feasible:
                route.insert(at, stop)
                return True
        return False

    for index, stop in sorted(enumerate(instance.stops), key=lambda pair: pair[1].closes):
        assert any(fits(index, *pair) for pair in zip(routes, types, strict=True)), stop.id
    assert evaluate(instance, plan_of(*routes, types=types)).feasible


def test_the_town_is_connected_and_its_way_back_differs():
    travel = samples.load("town").travel
    assert np.isfinite(travel.distances).all()
    assert (travel.distances != travel.distances.T).mean() > 0.5
    speeds = travel.distances[0, 1:] / travel.durations[0, 1:]
    assert speeds.max() > 1.5 * speeds.min()


def test_an_unknown_sample_lists_the_known_ones():
    with pytest.raises(InputError, match="clustered, random, town, mixed-fleet"):
        read_instance("sample:moon")


@pytest.mark.parametrize("count", [0, 1, 2, 20, 400])
def test_a_layout_derived_from_planar_distances_has_those_distances(count):
    legs = all_legs(generator.uniform(count, 1))
    instance = on_a_line(*({"id": str(k)} for k in range(count)), travel=Travel(distances=legs))
    points = layout.places(instance)
    assert layout.is_derived(instance)
    assert np.allclose(np.linalg.norm(points[:, None] - points, axis=2), legs)


def test_a_layout_bridges_forbidden_legs_by_detours():
    legs = np.array([[0, 10, inf], [10, 0, inf], [inf, 10, 0]])
    points = layout.places(on_a_line({}, {}, travel=Travel(distances=legs)))
    assert np.linalg.norm(points[0] - points[2]) == pytest.approx(20)


def test_given_places_are_drawn_as_they_are():
    travel = Travel(distances=np.ones((2, 2)))
    instance = on_a_line({"place": (3, 4)}, depot={"place": (1, 2)}, travel=travel)
    assert layout.places(instance).tolist() == [[1, 2], [3, 4]]
    assert not layout.is_derived(instance)
