"""The instances and the statistics of the multi-objectivisation study."""

import multiobjective
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("case", "mean", "variation"),
    list(
        zip(
            multiobjective.CASES,
            (127, 163.2, 126.9, 136, 135.7, 135.7),
            (0, 0.6, 1.6, 0, 0.8, 1.6),
            strict=True,
        )
    ),
    ids=str,
)
def test_the_demands_are_those_of_the_chapters_table(data, case, mean, variation):
    demands = np.array([stop.delivery[0] for stop in multiobjective.read(data, case).stops])
    assert demands.mean() == pytest.approx(mean, abs=0.25)  # the file of tai100d has 135.9
    assert demands.std() / demands.mean() == pytest.approx(variation, abs=0.05)
    assert demands.min() > 0


def test_holms_correction_of_a_worked_case():
    # In rising order: 4 x 0.005, 3 x 0.01, 2 x 0.03, and 0.04 raised to the one before it.
    assert multiobjective.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_small_steady_difference_is_found_under_a_large_one_between_seeds():
    shared = np.random.default_rng(0).uniform(1_000, 2_000, (6, 1, 30))
    lengths = shared * np.array([1, 1, 1.01, 0.99, 1])[:, None]
    found = {row[0]: row[1:3] + row[4:] for row in multiobjective.verdicts(lengths)}
    assert found["`connectivity` beats `none`"] == ("-1.0 %", "180 / 0 / 0", "holds", "6 of 6")
    assert found["`compactness` beats `none`"] == (
        "+1.0 %",
        "0 / 0 / 180",
        "**reversed**",
        "0 of 6",
    )
    assert found["`both` beats `none`"][1:3] == ("0 / 180 / 0", "**not shown**")
