"""The compiled step inside bounds, and the script that holds refits to a patient search."""

import runpy

import numpy as np
from hypothesis import given, strategies as st

from irfmatch.problem.steps import bounded_step
from tests.support import ROOT


@given(st.integers(0, 10_000))
def test_a_step_is_newtons_in_the_coordinates_that_no_bound_holds(seed):
    rng = np.random.default_rng(seed)
    root, slope, point = rng.standard_normal((6, 9)), rng.standard_normal(6), rng.uniform(-1, 1, 6)
    matrix, lower, upper = root @ root.T, np.r_[-np.inf, [-1.0] * 5], np.r_[np.inf, [1.0] * 5]
    lower[5] = upper[5] = point[5]
    trial = bounded_step(point, slope, matrix, lower, upper)
    assert ((lower <= trial) & (trial <= upper)).all()
    step, inside = trial - point, (lower < trial) & (trial < upper)
    np.testing.assert_allclose((slope + matrix @ step)[inside], 0, atol=1e-10)
    assert step @ (slope + matrix @ step / 2) < 0


def test_a_singular_matrix_gives_a_step_by_its_diagonal():
    far = np.full(2, np.inf)
    trial = bounded_step(np.zeros(2), np.array([2.0, -4.0]), np.full((2, 2), 2.0), -far, far)
    assert trial.tolist() == [-1, 2]


def test_refits_along_the_edge_of_determinacy_reach_the_patient_optima(capsys):
    runpy.run_path(str(ROOT / "scripts" / "refit_accuracy.py"))["compare"]("edo-edge", 4, 1)
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "on the edge" in line)
    assert "0.0% are above 0.1" in line
