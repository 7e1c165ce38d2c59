"""Reference solutions, and error bounds that follow from each method's order."""

import math

import numpy as np
from scipy.integrate import solve_ivp

# Relative error allowed where a method is exact: a few ulp in each of some thousand steps.
ROUND_OFF = 1e-11


def error(got, want):
    return np.max(np.abs(np.subtract(got, want)))


def assert_within(got, want, bound):
    """The bound is absolute, and may differ by element. A NaN fails."""
    __tracebackhide__ = True
    errors, bound = np.broadcast_arrays(np.abs(np.subtract(got, want)), bound)
    worst = np.unravel_index(np.argmax(errors - bound), errors.shape)
    assert errors[worst] <= bound[worst], f"at index {tuple(map(int, worst))}"


def assert_exact(got, want):
    __tracebackhide__ = True
    assert_within(got, want, ROUND_OFF * np.max(np.abs(want)))


def assert_order(error_with, dt, order):
    """Halves dt twice. dt must be under a tenth of the time scale, for the next order to shift little."""
    errors = np.array([error_with(dt / k) for k in (1, 2, 4)])
    assert_within(np.log2(errors[:-1] / errors[1:]), order, 0.1)


def radau(rates, start, times):
    """Solves x' = rates(x), with a row for each time."""
    span = (times[0], times[-1])
    solution = solve_ivp(lambda _, x: rates(x), span, start, "Radau", times, rtol=1e-10, atol=1e-14)
    assert solution.success, solution.message
    return solution.y.T


def relaxation_bound(integrator, s):
    """The error of a one-variable step with s = dt/τ, as a share of the initial gap.

    A step multiplies the gap by exp(−s)·(1 + δ), so n steps are off by n·δ·exp(−n·s) ≤ δ/(e·s).
    """
    delta = {"stable": s**5 / 120, "pade": s**3 / 12 / (1 - s * s / 4), "exact": 0}[integrator]
    return delta / (math.e * s) + ROUND_OFF


def euler_bound(rates, solution, dt):
    """The error of backward Euler where solutions do not part, as in a reaction that keeps its total.

    Each step adds dt/2 times the change in x', to leading order, and at most twice that.
    """
    return dt * np.abs(np.diff([rates(x) for x in solution], axis=0)).sum()
