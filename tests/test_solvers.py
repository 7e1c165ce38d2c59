"""Each numerical method against closed forms or SciPy, and at its stated order."""

import itertools

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.stats import binom

from harness import probes
from harness.accuracy import (
    ROUND_OFF,
    assert_exact,
    assert_order,
    assert_within,
    error,
    radau,
    relaxation_bound,
)
from harness.cells import DT, Cell, Network, simulate
from harness.command import write_package


def trajectory(catalogue, cell, mechanism, fields, until, dt=DT):
    """Returns the times, and the fields with a row for each time."""
    run = simulate(catalogue, cell.record(**probes.states(mechanism, fields)), until, dt)
    return run.t, np.transpose([getattr(run, field) for field in fields])


def rate_matrix(fields, reactions):
    """Returns Q of x' = Q·x, for reactions (a, b, forward, backward)."""
    q = np.zeros((len(fields), len(fields)))
    for a, b, forward, backward in reactions:
        ends = [fields.index(a), fields.index(b)]
        q[np.ix_(ends, ends)] += [[-forward, backward], [forward, -backward]]
    return q


def equilibrium(q):
    (x,) = null_space(q).T
    return x / x.sum()


def assert_follows_scheme(x, q, start, solution):
    """x and the true solution have a row for each step of a reversible scheme."""
    steps = np.arange(len(x))
    step = np.linalg.inv(np.eye(len(q)) - DT * q)
    # The solve loses as many digits as the fastest rate has against 1/dt.
    round_off = ROUND_OFF * max(1, DT * np.abs(q).max()) * start.sum()
    assert_within(x, [np.linalg.matrix_power(step, n) @ start for n in steps], round_off)
    # However stiff a mode is, |(1 + z)⁻ⁿ − exp(−n·z)| ≤ 2/(e²·n) for z = λ·dt ≥ 0.
    _, modes = np.linalg.eig(q)
    amplitude = np.abs(modes * np.linalg.solve(modes, start)).sum(axis=1)
    assert_within(x[1:], solution[1:], np.outer(2 / np.e**2 / steps[1:], amplitude) + round_off)
    assert_exact(x.sum(axis=1), start.sum())
    assert x.min() >= 0


STIFF = ["c1", "c2", "c3", "c4", "c5", "o", "i1", "i2", "i3", "i4", "i5", "i6"]


def stiff_matrix(v):
    alpha, beta = 300 * np.exp(v / 25), 10 * np.exp(-v / 25)
    reactions = [("c5", "o", 200, 50), ("i5", "i6", 200, 50), ("o", "i6", 0.01 * 5**4, 16 / 4**4)]
    for k in range(1, 5):
        reactions.append((f"c{k}", f"c{k + 1}", (5 - k) * alpha, k * beta))
        reactions.append((f"i{k}", f"i{k + 1}", (5 - k) * alpha * 5, k * beta / 4))
    reactions += [(f"c{k + 1}", f"i{k + 1}", 0.01 * 5**k, 16 / 4**k) for k in range(5)]
    return rate_matrix(STIFF, reactions)


@pytest.mark.parametrize(("before", "after"), [(-120, v) for v in range(-80, 81, 40)] + [(80, -120)])
def test_stiff_scheme_after_a_voltage_step(catalogue, before, after):
    t, x = trajectory(catalogue, Cell(v=before).paint("stiff").step_to(after), "stiff", STIFF, 5)
    start, q = equilibrium(stiff_matrix(before)), stiff_matrix(after)
    assert_within(x[:2], start, 1e-9)
    assert_follows_scheme(x[1:], q, x[1], radau(q.dot, x[1], t[1:]))


def test_two_disjoint_schemes(catalogue):
    def matrices(v):
        k = np.exp(v / 50)
        return rate_matrix("ab", [("a", "b", k, 0.5)]), rate_matrix(
            "xyz", [("x", "y", 2, k), ("y", "z", k, 1)]
        )

    t, both = trajectory(catalogue, Cell(v=-65).paint("disjoint").step_to(20), "disjoint", "abxyz", 5)
    for x, total, before, q in zip(np.hsplit(both, [2]), (1, 5), matrices(-65), matrices(20), strict=True):
        start = total * equilibrium(before)
        assert_exact(x[0], start)
        assert_follows_scheme(x[1:], q, start, radau(q.dot, start, t[1:]))


def test_fifty_states(arbpkg, tmp_path):
    """Four particles of one kind and nine of another move independently, so occupancy is binomial."""
    counts = list(itertools.product(range(5), range(10)))
    fields = [f"s{i}_{j}" for i, j in counts]
    reactions = [(f"s{i}_{j}", f"s{i + 1}_{j}", 4 - i, 2 * (i + 1)) for i, j in counts if i < 4]
    reactions += [(f"s{i}_{j}", f"s{i}_{j + 1}", 3 * (9 - j), j + 1) for i, j in counts if j < 9]
    source = f"""
        interface density "lattice" {{
            bind v = membrane potential;
            initial steady from state = {{ {" ".join(f"{x} = {int(x == 's0_0')};" for x in fields)} }};
            evolve state' = with state; let up = 1 ms⁻¹ * exp(v/50 mV); let down = 1 ms⁻¹;
                {{ {" ".join(f"{a} ⇄ {b} ({f}·up, {r}·down);" for a, b, f, r in reactions)} }};
        }}"""
    catalogue = arbpkg.build(write_package(tmp_path, source))["main"]
    t, x = trajectory(catalogue, Cell(v=-50).paint("lattice").step_to(0), "lattice", fields, 5)

    def opened(up, down):
        start, end = up / (up + down * np.e), up / (up + down)
        return end + (start - end) * np.exp(-(up + down) * t[:-1])

    solution = np.transpose(
        [binom.pmf(i, 4, opened(1, 2)) * binom.pmf(j, 9, opened(3, 1)) for i, j in counts]
    )
    assert_exact(x[0], solution[0])
    assert_follows_scheme(x[1:], rate_matrix(fields, reactions), solution[0], solution)


@pytest.mark.parametrize("total", [0.001, 3, 1000])
def test_nonlinear_steady_state_keeps_its_total(catalogue, total):
    _, x = trajectory(catalogue, Cell().paint("dimer", total=total), "dimer", "ab", 1)
    a = 2 * total / (1 + np.sqrt(1 + 16 * total))  # from b = 2·a² and a + 2·b = total
    assert_within(x / [a, 2 * a * a], 1, 1e-9)


def spiral(t):
    return np.transpose([np.exp(-t) * np.cos(t), -np.exp(-t) * np.sin(t)])


def logistic(t):
    return np.transpose([1 / (1 + 9 * np.exp(-t))])


def gate(t):
    return np.transpose([1 - np.exp(-t)])


@pytest.mark.parametrize(
    ("name", "mechanism", "fields", "solution", "order"),
    [
        pytest.param("main", "gate", "m", gate, 4, id="stable"),
        pytest.param("pade", "gate", "m", gate, 2, id="pade"),
        pytest.param("main", "spiral", "xy", spiral, 1, id="linear"),
        pytest.param("main", "logistic", "x", logistic, 1, id="nonlinear"),
    ],
)
def test_halving_dt_shows_the_order(catalogues, name, mechanism, fields, solution, order):
    def error_with(dt):
        t, x = trajectory(catalogues[name], Cell().paint(mechanism), mechanism, fields, 5, dt)
        return error(x, solution(t))

    assert_order(error_with, 0.05, order)


@pytest.mark.parametrize(
    ("name", "integrator", "dt"),
    [("main", "stable", 0.1), ("pade", "pade", 0.1), ("exact", "exact", 0.1), ("exact", "exact", 4)],
)
def test_one_variable_step_keeps_its_bound(catalogues, name, integrator, dt):
    t, m = trajectory(catalogues[name], Cell().paint("gate"), "gate", "m", 20, dt)
    assert_within(m, gate(t), relaxation_bound(integrator, dt))


@pytest.mark.parametrize(
    ("mechanism", "fields", "solution"), [("logistic", "x", logistic), ("aged_spiral", "xy", spiral)]
)
def test_evolve_for(catalogue, mechanism, fields, solution):
    ages = np.array([0, 0.001, 0.7, 3, 12, 5000])  # neighbours in a vector, done at different times
    cells = [Cell().paint(mechanism, age=age).record(**probes.states(mechanism, fields)) for age in ages]
    starts = [[getattr(run, x)[0] for x in fields] for run in Network(catalogue, cells).run(DT)]
    assert_within(starts, solution(ages), 1e-6)


@pytest.mark.parametrize("dt", [0.4, 0.2, 0.025])
def test_ornstein_uhlenbeck_mean_and_variance(catalogue, dt):
    count, mean, sigma = 10_001, 2, 0.5
    cell = Cell().synapse("s", "noisy", f"(uniform (all) 1 {count} 0)")
    run = simulate(
        catalogue, cell.record(i=probes.state_by_synapse("noisy", "i"), total=probes.current), 6, dt
    )
    assert_exact(run.total, run.i.sum(axis=1))

    # The moments of Euler–Maruyama are the true ones with exp(−dt/τ) as 1 − dt/τ: weak order 1.
    decay = (1 - dt) ** np.arange(len(run.t))
    variance = sigma**2 * (1 - decay**2) / (1 - dt / 2)
    # Five standard errors.
    assert_within(run.i.mean(axis=1), mean * (1 - decay), 5 * np.sqrt(variance / count))
    assert_within(run.i.var(axis=1, ddof=1), variance, 5 * variance * np.sqrt(2 / (count - 1)))
