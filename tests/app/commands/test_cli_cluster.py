"""An experiment on a real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing

import pytest
from commandline import routelab
from experiment_kit import plans, small

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.solvers.experiments import design
from routelab.solvers.experiments.execution import cluster, runner
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.settings import Settings

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WITHOUT_QT = "import sys; sys.modules['PySide6'] = None; from dask.cli import run_cli; run_cli()"


@pytest.fixture
def dask(tmp_path):
    children, elsewhere = [], tmp_path / "elsewhere"
    elsewhere.mkdir()

    def start(*arguments):
        command = [sys.executable, "-c", WITHOUT_QT, *map(str, arguments), *LOOPBACK]
        children.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_plans(dask, tmp_path):
    file, note = small(tmp_path, seeds=5), tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "--port", 0, "--scheduler-file", note)
    assert routelab("experiment", file, "--out", tmp_path / "local", "--workers", 1).status == 0
    while not (note.exists() and note.read_text().endswith("}")):
        assert scheduler.poll() is None
        time.sleep(0.05)
    address = json.loads(note.read_text())["address"]
    workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
    from distributed import Client

    with Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    wanted = design.read(file)

    def disturb(progress):
        if progress.results:
            (tmp_path / "rounds" / "Größe.vrp").unlink(missing_ok=True)  # no worker may need it
            if progress.share > 0.3:
                workers[0].kill()

    results = runner.run(wanted, tmp_path / "far", scheduler=address, listener=disturb)
    assert workers[0].wait() and not results.failed
    assert plans(tmp_path / "far") == plans(tmp_path / "local")

    def cut(progress):
        if progress.results and progress.share:
            scheduler.kill()

    with pytest.raises(InputError, match=f"at {address}"):
        runner.run(
            design.read(small(tmp_path, 50)), tmp_path / "cut", scheduler=address, listener=cut
        )
    assert 0 < len(plans(tmp_path / "cut")) < 300


def test_an_absent_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = routelab(
            "experiment", small(tmp_path), "--out", tmp_path / "o", "--scheduler", address
        )
    assert outcome.status == 2 and f"no Dask scheduler answers at {address}" in outcome.err
    assert not (tmp_path / "o").exists()


def test_a_result_that_leaves_with_the_last_worker_is_made_again_by_the_next(tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "_FETCHING_SECONDS", 0.2)
    loaded = Loaded.of(generator.uniform(5, seed=0), "five")
    where = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, processes=False, local_directory=tmp_path, **where) as local,
        closing(cluster.Cluster(local.scheduler_address)) as crew,
    ):
        crew.submit("run", loaded, Settings(search=None))
        crew._ended.put(crew._ended.get(timeout=120))
        local.sync(local.workers[0].close)
        assert crew.collect(1) == []
        local.scale(2)
        while not (ended := crew.collect(1)):
            pass
    [(tag, done)] = ended
    assert (tag, done.figures.error, done.figures.feasible) == ("run", "", True)
