"""The tests and the advice of an experiment, against enumeration and cases worked by hand."""

import random
from fractions import Fraction
from itertools import count, product
from statistics import fmean

import pytest
from made_results import FAILED, ended, made

from routelab.instances.model import OBJECTIVES
from routelab.solvers.experiments import folder
from routelab.solvers.experiments.analysis import multistart, significance
from routelab.solvers.experiments.analysis.multistart import Cost, advise, factor, level, within
from routelab.solvers.experiments.analysis.significance import compare, holm, wilcoxon
from routelab.solvers.experiments.manifest import Key

LUCKY, STUCK = {1: 200, 5: 100}, {1: 200}


def enumerated_p(gaps):
    gaps = [gap for gap in gaps if gap]
    sizes = sorted(map(abs, gaps))
    ranks = [sizes.index(abs(g)) + (sizes.count(abs(g)) + 1) / 2 for g in gaps]
    seen = abs(sum(rank if gap > 0 else -rank for rank, gap in zip(ranks, gaps, strict=True)))
    return fmean(abs(sum(signed)) >= seen for signed in product(*((r, -r) for r in ranks)))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_excess_follows_the_objective_and_serving_comes_first(tmp_path, objective):
    runs = [ended(100, 5), ended(110, 4), ended(50, 4, unserved=1)]
    results = made(tmp_path, {("a", "m"): runs}, objective)
    expected = {
        "vehicles": [100 - 1000 / 110, 0, 1000 - 6000 / 110],
        "product": [6000 / 440, 0, 1000 - 24000 / 440],
    }.get(objective, [0, 10, 950])
    assert list(results.excess.values()) == pytest.approx(expected)
    assert results.measure.startswith("Orders served come first")


def test_the_best_run_has_the_fewest_vehicles_however_long_it_is(tmp_path):
    results = made(tmp_path, {("a", "m"): [ended(100, 5), ended(300, 4)]}, "vehicles", (100, 4))
    assert results.best(results.keys("a")).seed == 2


@pytest.mark.parametrize("seed", range(12))
def test_wilcoxon_equals_the_share_of_all_signs_also_with_ties_and_zeros(seed):
    rng = random.Random(seed)
    gaps = [rng.randint(-3, 6) for _ in range(seed + 1)]
    noisy = [gap / 10 + rng.uniform(-1e-11, 1e-11) for gap in gaps]
    assert wilcoxon(noisy) == pytest.approx(enumerated_p(gaps))


def test_wilcoxon_beyond_fifty_pairs_is_the_normal_approximation():
    # Ranks 1 to 35 are negative: W = 630, its mean is 915 and its variance 18,452.5, so z = 2.098.
    assert wilcoxon([-k if k <= 35 else k for k in range(1, 61)]) == pytest.approx(0.0359, abs=1e-4)


def test_holm_steps_down_never_falls_and_counts_unseen_tests():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.01, 0.4], unseen=3) == pytest.approx([0.05, 1])


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ([100] * 6, range(101, 107), "m is better than n: it wins 6 of 6 paired runs and loses 0"),
        ([100] * 6, range(101, 107), "a mean lead of 3.50 points (p = 0.031)."),
        ([100] * 5, [101] * 5, "m is better than n in 5 of 5 paired runs, with a mean"),
        ([100] * 5, [101] * 5, "rule out luck (p = 0.062); it takes 6 wins without a loss."),
        ([100] * 2, [101] * 2, "(p = 0.500). So few can hardly show one."),
        ([100] * 9, [100] * 9, "No difference shown between m and n: they are level on 9"),
        ([100, FAILED], [FAILED, 100], "they have no run in common"),
        ([100] * 19 + [301], [101] * 20, "m is mostly better than n"),
        ([100] * 19 + [301], [101] * 20, "though its mean is 9.05 points worse"),
    ],
)
def test_the_sentence_says_what_the_runs_show(tmp_path, one, other, words):
    (test,) = compare(made(tmp_path, {("a", "m"): one, ("a", "n"): list(other)}))
    assert words in test.sentence


def test_six_wins_are_too_few_once_three_pairs_are_tested(tmp_path):
    tests = compare(made(tmp_path, {("a", str(k)): [100 + k] * 6 for k in range(3)}))
    assert [test.p for test in tests] == pytest.approx([3 / 32] * 3)
    assert all(test.sentence.endswith("7 wins without a loss.") for test in tests)


def test_many_instances_are_paired_by_their_means_and_not_by_their_seeds(tmp_path):
    cells = {(f"i{k}", "m"): [100] * 30 for k in range(10)}
    cells |= {(f"i{k}", "n"): [101 if k < 7 else 99] * 30 for k in range(10)}
    results = made(tmp_path, cells, best=(90, 5))
    (test,) = compare(results)
    assert (test.pairs, test.shown) == (10, False)
    assert test.p == pytest.approx(2 * (1 + 10 + 45 + 120) / 1024)
    assert compare(results, "i0")[0].shown
    assert "this instance only" in significance.about(results, "i0")


def test_a_method_does_not_lead_by_failing_on_the_hard_instance(tmp_path):
    cells = {
        (i, f"m{k}"): [cost + k] * 12 for i, cost in (("a", 100), ("b", 150)) for k in range(7)
    }
    tests = compare(made(tmp_path, cells | {("b", "m6"): [FAILED] * 12}, best=(100, 5)))
    assert [test.ahead for test in tests] == ["m0"] * 6
    assert min(test.p for test in tests) == pytest.approx(21 * 2.0**-23)


@pytest.mark.parametrize(("hits", "printed"), [(1, [68, 89, 204]), (2, [34, 44, 101])])
def test_the_factors_are_those_of_table_4(tmp_path, hits, printed):
    results = made(tmp_path, {("a", "m"): [LUCKY] * hits + [STUCK] * (30 - hits)})
    found = [advise(results, "a", 0.0, accuracy) for accuracy in (0.9, 0.95, 0.999)]
    assert [(each.restarts, each.iterations) for each in found] == [(k, 5) for k in printed]
    assert [each.seconds for each in found] == pytest.approx([k / 2 for k in printed])


def test_the_factor_is_the_least_that_will_do_also_where_it_just_does():
    for hits, accuracy in product(range(1, 31), ("0.9", "0.95", "0.99", "0.999")):
        miss = 1 - Fraction(hits, 30)
        least = next(k for k in count(1) if 1 - miss**k >= Fraction(accuracy))
        assert factor(hits / 30, float(accuracy)) == least
    assert factor(0, 0.9) is None


def test_no_hit_gives_no_advice_and_a_single_hit_no_certainty(tmp_path):
    results = made(tmp_path, {("a", "m"): [LUCKY], ("b", "m"): [FAILED]})
    assert advise(results, "a", -1.0, 0.9) is advise(results, "b", "T1", 0.9) is None
    # One hit in one run bounds the rate by 5 %, for which 45 runs give 90 %.
    sentence = advise(results, "a", "T2", 0.9).sentence
    assert "run m once, stopping it after 5 iterations" in sentence
    assert sentence.endswith("it may take 45 runs.")


def test_a_failed_run_is_a_miss(tmp_path):
    results = made(tmp_path, {("a", "m"): [LUCKY] + [FAILED] * 29})
    assert advise(results, "a", "T1", 0.9).restarts == 68


def test_the_thresholds_are_the_worst_of_the_best_runs_of_all_methods(tmp_path):
    cells = {("a", "m"): list(range(100, 160, 2)), ("a", "n"): list(range(101, 161, 2))}
    results = made(tmp_path, cells, "product")
    found = [level(results, "a", each) for each in ("T1", "T2", 2.5, Cost(103))]
    assert found == pytest.approx([14, 5, 2.5, 3])
    assert "a cost of 103 with 5 vehicles" in advise(results, "a", Cost(103), 0.9).sentence


@pytest.mark.parametrize("seed", range(4))
def test_the_advice_is_the_quickest_of_every_method_and_iteration(tmp_path, seed):
    rng = random.Random(seed)
    cells = {
        ("a", m): [{1: 200, rng.randint(2, 99): rng.randint(100, 140)} for _ in range(10)]
        for m in "mn"
    }
    goal, times = sorted(min(run.values()) for cell in cells.values() for run in cell)[4], []
    for cell, stop in product(cells.values(), range(1, 101)):
        hits = sum(any(at <= stop and cost <= goal for at, cost in run.items()) for run in cell)
        if hits:
            times.append(stop / 10 * next(k for k in count(1) if (1 - hits / 10) ** k <= 0.05))
    results = made(tmp_path, cells)
    assert advise(results, "a", "T1", 0.95).seconds == pytest.approx(min(times))
    assert multistart.table(results).rows[1][-1] == pytest.approx(min(times))


def test_a_budget_goes_to_restarts_or_to_one_long_run_whichever_is_better(tmp_path):
    quick = [{1: cost} for cost in (100, 110, 120, 130)]
    results = made(tmp_path, {("a", "quick"): quick, ("a", "slow"): [{1: 200, 90: 101}] * 4})
    short, long = within(results, 0.3), within(results, 30)
    assert (short.method, short.restarts, short.each) == ("quick", 3, pytest.approx(0.1))
    assert short.excess == pytest.approx(fmean(map(min, product((0, 10, 20, 30), repeat=3))))
    assert (long.method, long.restarts) == ("slow", 1)  # its runs all end alike
    assert within(results, 0.05) is None


@pytest.mark.parametrize("damage", ["gone", "cut", "garbled"])
def test_a_lost_trace_leaves_the_end_of_its_run_and_spoils_no_other(tmp_path, damage):
    results, key = made(tmp_path, {("a", "m"): [LUCKY] * 3}), Key("a", "m", 2)
    lines = (path := tmp_path / folder.trace_file(key)).read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:2]) if damage == "cut" else "".join(lines) + "x")
    if damage == "gone":
        path.unlink()
    assert [list(part) for part in results.curve(key)[:3]] == [[10], [100], [0]]
    assert "1 run with a lost trace" in results.untraced()
    assert within(results, 1).excess == 0


@pytest.mark.parametrize("stop", [{"iterations": 3}, {"iterations": None, "each": 0.35}])
def test_following_advice_stops_each_run_and_keeps_the_best_of_new_seeds(monkeypatch, stop):
    runs = []

    class Counting:
        phase, progress, iterations = "searching", 0, 0
        seconds = property(lambda self: self.iterations / 8)

        def __init__(self, instance, settings):
            self.seed = settings.seed
            runs.append(self)

        def advance(self):
            self.iterations += 1
            return self.iterations < 100

        def best(self):
            return self.seed, self.iterations

        def __enter__(self):
            return self

        def __exit__(self, *_):
            self.phase = "finished"

    def current_point(run):
        return 0, 0, 5, abs(run.seed - 8) - run.iterations / 10, 0, 0

    monkeypatch.setattr(multistart, "Run", Counting)
    monkeypatch.setattr(multistart, "current_point", current_point)
    settings, instance = multistart.Settings(), type("Any", (), {"objective": "distance"})
    advice = multistart.Advice(method="m", settings=settings, restarts=3, seconds=1, **stop)
    assert list(multistart.follow(instance, advice, 7))[-1] == (1, (8, 3))
    assert [(r.seed, r.iterations, r.phase) for r in runs] == [
        (s, 3, "finished") for s in (7, 8, 9)
    ]
