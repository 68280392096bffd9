"""Whatever a file holds, its reader gives a result, or our own error with its cause."""

from random import Random

import pytest
from fuzz_kit import Target, all_targets
from hypothesis import HealthCheck, Phase, given, note, settings
from hypothesis import strategies as st
from mutations import mutated

from routelab.instances.errors import InputError

TARGETS = all_targets()


@pytest.mark.parametrize("name", TARGETS)
def test_a_changed_file_gives_a_result_or_our_own_error(tmp_path, name):
    target = TARGETS[name]
    seeds = target.inputs()
    for seed in seeds:
        target.run(seed, tmp_path)

    @settings(
        max_examples=target.examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],  # a seed cannot be shrunk
        report_multiple_bugs=False,
        suppress_health_check=[HealthCheck.too_slow],
    )
    @given(st.sampled_from(range(len(seeds))), st.integers(1, 3), st.integers(0, 2**32))
    def check(which, changes, seed):
        data, random = seeds[which], Random(f"{which} {changes} {seed}")
        for _ in range(changes):
            data = mutated(data, random, target.words)
        note(repr(data[:2000]))
        target.check(data, tmp_path)

    check()


def catching_all(path):
    try:
        return path.read_bytes()[9]
    except IndexError:
        raise InputError("it is damaged", path) from None


def nameless(path):
    raise InputError("it is damaged")


@pytest.mark.parametrize(
    ("read", "fault"), [(catching_all, "hides a IndexError"), (nameless, "is not named")]
)
def test_an_error_that_hides_a_bug_or_names_no_file_is_a_finding(tmp_path, read, fault):
    with pytest.raises(AssertionError, match=fault):
        Target("bad", list, read).check(b"", tmp_path)
