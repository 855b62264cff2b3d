import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import least_squares, lsq_linear

from dsge import SolutionError
from irfmatch.problem.least_squares import minimise


def solve(residuals, jacobian, start, lower=-np.inf, upper=np.inf, **options):
    start = np.array(start, dtype=float)
    bounds = (np.broadcast_to(bound, start.shape).astype(float) for bound in (lower, upper))
    return minimise(
        residuals,
        lambda x: (residuals(x), jacobian(x).T),
        start,
        *bounds,
        tolerance=1e-13,
        **options,
    )


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def valley_jacobian(x):
    return np.array([[-20 * x[0], 10], [-1, 0]])


@given(st.integers(0, 10_000), st.integers(1, 8))
def test_bounded_linear_problems_agree_with_scipy(seed, size):
    rng = np.random.default_rng(seed)
    scales = 10.0 ** rng.integers(-3, 4, size)
    matrix, goal = rng.standard_normal((20, size)) * scales, 5 * rng.standard_normal(20)
    lower, upper = -0.5 / scales, 1 / scales
    found = solve(lambda x: matrix @ x - goal, lambda x: matrix, np.zeros(size), lower, upper)
    expected = lsq_linear(matrix / scales, goal, (-0.5, 1), method="bvls")
    assert found.converged
    np.testing.assert_allclose(found.point * scales, expected.x, atol=1e-6)


@pytest.mark.parametrize("upper", [np.inf, 0.5])
def test_a_curved_valley_agrees_with_scipy(upper):
    found = solve(valley, valley_jacobian, [-1.2, 0.4], upper=upper)
    expected = least_squares(valley, [-1.2, 0.4], bounds=(-np.inf, upper), xtol=1e-14, ftol=1e-14)
    np.testing.assert_allclose(found.point, expected.x, atol=1e-6)


def test_large_residuals_do_not_slow_the_search():
    """The minimum is at zero, and Gauss-Newton's error falls by only 1% a step."""
    found = solve(
        lambda x: np.array([x[0] + 1, 0.99 * x[0] ** 2 + x[0] - 1]),
        lambda x: np.array([[1], [1.98 * x[0] + 1]]),
        [1.0],
    )
    assert found.point == pytest.approx([0.0], abs=1e-6)
    assert found.iterations < 25


@given(st.integers(0, 10_000))
def test_scipy_gains_nothing_from_the_minimum_of_a_bad_fit(seed):
    rng = np.random.default_rng(seed)
    matrix, goal = rng.standard_normal((30, 4)), 5 * rng.standard_normal(30)

    def residuals(x):
        return np.exp(matrix @ x) - goal

    found = solve(residuals, lambda x: np.exp(matrix @ x)[:, None] * matrix, np.zeros(4), -1, 0.3)
    further = least_squares(residuals, found.point, bounds=(-1, 0.3), xtol=1e-14, ftol=1e-14)
    assert found.criterion <= 2 * further.cost * (1 + 1e-10)


def walled(wall):
    def residuals(x):
        if x[0] > wall:
            raise SolutionError("no solution")
        return np.array([np.exp(x[0]) - np.e])

    return solve(residuals, lambda x: np.exp(x)[None], [-3.0])


def test_points_without_a_solution_are_stepped_back_from():
    found = walled(1.5)
    assert found.point == pytest.approx([1.0])
    assert not found.blocked


def test_ending_against_such_points_is_reported():
    found = walled(0.5)
    assert found.point == pytest.approx([0.5], abs=1e-4)
    assert found.blocked


def test_running_out_of_steps_is_reported():
    assert not solve(valley, valley_jacobian, [-1.2, 1], max_iterations=3).converged
