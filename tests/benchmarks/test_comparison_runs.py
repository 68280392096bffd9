import compare
import numpy as np
import pytest
import stand_in_solver as stand_in
from common import machine, pages
from comparison import sets
from comparison.results import Job
from comparison.worker import Worker
from peers import SOLVERS
from peers.scaled import scale

from routelab import Depot, Instance, Stop, Travel, VehicleType

# Out and back costs 10 for each stop, and both together 5 + 6 + 5, but they overload a vehicle.
INSTANCE = """NAME: pair
TYPE: CVRP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 -3 4
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
"""


@pytest.fixture
def pair(tmp_path):
    (tmp_path / "x").mkdir()
    (tmp_path / "x" / "pair.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 20000\n")
    (tmp_path / "x" / "pair.vrp").write_text(INSTANCE)
    return tmp_path / "x" / "pair.vrp"


@pytest.fixture
def run(pair):
    """Runs a job in a worker of the stand-in solver."""
    worker = Worker("stand_in_solver", machine.cores()[0])
    yield lambda seed, wait=60: (worker.run(Job("x", "", "", 1, seed), pair, wait), worker.alive)
    worker.close()


def test_a_worker_judges_each_plan_and_outlives_an_exception(run):
    seeds = stand_in.RAISES, stand_in.EMPTY, stand_in.PARTIAL, stand_in.OVERLOADS, stand_in.SOUND

    found = [run(seed)[0] for seed in seeds]

    assert [r.status for r in found] == ["failed", "no plan", "partial", "infeasible", "complete"]
    assert "no licence" in found[0].detail
    assert (found[-1].cost, found[-1].best_cost) == (20, 20)


def test_a_solver_that_hangs_is_killed(run):
    result, alive = run(stand_in.HANGS, wait=0.05)

    assert (result.status, alive) == ("killed", False)


def test_a_solver_that_crashes_has_failed(run):
    result, alive = run(stand_in.CRASHES)

    assert (result.status, alive) == ("failed", False)
    assert "status 3" in result.detail


def test_a_solver_without_a_seed_runs_once_and_routelab_also_for_a_second(pair):
    options = compare.parse(["--data", str(pair.parents[1]), "--sets", "x", "--seeds", "3"])

    made = [(job.solver, job.limit) for job in compare.jobs(options)]

    assert {run: made.count(run) for run in made} == {
        ("routelab", 10): 3,
        ("routelab", 1): 3,
        ("pyvrp", 10): 3,
        ("ortools", 10): 1,
        ("vroom", 10): 1,
    }


def test_a_call_reports_only_the_runs_that_it_has_made(pair, tmp_path, monkeypatch):
    monkeypatch.setattr("os.environ", dict(compare.os.environ))
    flags = f"--sets x --solvers routelab --time-scale 0.01 --data {tmp_path} --seeds".split()

    first, second = (compare.measure(compare.parse([*flags, seeds])) for seeds in "21")

    assert (len(first.complete), len(second.complete)) == (4, 2)


@pytest.mark.parametrize("flags", ["--sets x", "--solvers pyvrp", "--files A*", "--time-scale 0.1"])
def test_a_trial_leaves_the_performance_page_alone(flags):
    assert compare.parse(flags.split()).page == pages.TRIAL
    assert compare.parse(["--seeds", "1"]).page == pages.PAGE


def test_fractions_are_rounded_against_the_peer():
    third = 1 / 3
    instance = Instance(
        name="thirds",
        depots=(Depot(id="depot", closes=10),),
        stops=(Stop(id="stop", opens=third, closes=2 * third, service=third),),
        fleet=(VehicleType(max_duration=5 * third),),
        travel=Travel(distances=np.array([[0, third], [third, 0]])),
    )

    scaled = scale(instance)

    assert (scaled.factor, scaled.distances[0, 1], scaled.durations[0, 1]) == (1000, 333, 334)
    assert (scaled.opens[1], scaled.closes[1], scaled.service[1]) == (334, 666, 334)
    assert scaled.fleet[0].max_duration == 1666


@pytest.mark.parametrize(
    ("name", "file", "rounding"),
    [
        ("x", "X-n101-k25.vrp", "round"),
        ("homberger-1000", "C1_10_1.vrp", "dimacs"),
        ("mixed-fleet", "X115-HVRP.vrp", "exact"),
        ("multi-depot", "PR11A.vrp", "exact"),
    ],
)
def test_pyvrp_gets_the_model_of_its_own_reader(data, name, file, rounding):
    pyvrp = pytest.importorskip("pyvrp")
    from peers.with_pyvrp import model

    instance = sets.read(sets.SETS[name], data / name / file)

    def facts(problem):
        clients = [
            (c.delivery, c.tw_early, c.tw_late, c.service_duration) for c in problem.clients()
        ]
        fleet = [
            (v.num_available, v.capacity, v.fixed_cost, v.unit_distance_cost, v.shift_duration)
            for v in problem.vehicle_types()
        ]
        return clients, fleet, problem.distance_matrix(0).tolist()

    assert facts(model(instance, scale(instance))) == facts(
        pyvrp.read(data / name / file, rounding)
    )


@pytest.mark.parametrize("solver", ["pyvrp", "ortools", "vroom"])
def test_each_peer_finds_the_best_plan_of_a_tiny_mixed_fleet(solver, tmp_path):
    pytest.importorskip("matplotlib", reason="the extra `benchmarks` is not installed")
    # The two small vehicles cost 2 * (7 + 10); the large one would cost 1 + 3 * 16.
    fleet = (
        "CAPACITY_SECTION\n1 12\n2 6\n3 6\nVEHICLES_FIXED_COST_SECTION\n1 1\n2 7\n3 7\n"
        "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 3\n2 1\n3 1\nDEPOT_SECTION"
    )
    text = INSTANCE.replace("CAPACITY: 10", "VEHICLES: 3").replace("DEPOT_SECTION", fleet)
    (tmp_path / "pair.vrp").write_text(text)
    (tmp_path / "pair.sol").write_text("Route #1: 1 2\n")
    worker = Worker(SOLVERS[solver].module, machine.cores()[0])

    result = worker.run(Job("mixed-fleet", "pair.vrp", solver, 0.5, 1), tmp_path / "pair.vrp", 60)
    worker.close()

    assert (result.status, result.detail, result.cost, result.best_cost) == ("complete", "", 34, 49)
