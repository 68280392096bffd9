"""A small experiment, and a reading of its folder that shares no code with ours."""

import csv

from commandline import RECTANGLE, write

SMALL = """
instances = ["sample:town-20", "rounds/*.vrp"]
seeds = {seeds}
iterations = {iterations}

[[method]]
search = "ils"

[[method]]
name = "default"
set = {{ removed = [3, 6] }}
"""


def small(folder, seeds=2, iterations=30):
    """Write an experiment with six runs for each seed."""
    (folder / "rounds").mkdir(exist_ok=True)
    write(folder / "rounds", "Größe.vrp", RECTANGLE)
    return write(folder, "small.toml", SMALL.format(seeds=seeds, iterations=iterations))


def rows(out):
    with (out / "runs.csv").open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def plans(out):
    found = {
        (row["instance"], row["method"], row["seed"]): (out / row["plan"]).read_text()
        for row in rows(out)
    }
    assert len(found) == len(rows(out))
    return found
