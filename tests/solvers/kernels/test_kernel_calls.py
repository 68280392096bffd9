"""Calling a kernel from Python."""

import pytest
from solver_kit import by_hand, packed

from routelab.solvers import jit
from routelab.solvers.core import solution
from routelab.solvers.jit.replacing import original


@pytest.mark.skipif(jit.DISABLED, reason="nothing is compiled")
def test_a_kernel_with_bundles_is_found_without_a_search_in_python(monkeypatch):
    problem = packed(by_hand([1, 2], [{}] * 2))
    monkeypatch.setattr(type(original(solution.load)), "_compile_for_args", None)
    assert len(solution.Solution(problem, seed=0).tours()) == 0
