"""One case with a known answer for each main part of the language."""

import numpy as np
import pytest

from harness import probes
from harness.accuracy import assert_within
from harness.cells import DT, FARADAY, Cell, ion, simulate


@pytest.mark.parametrize("cvs", [1, 7, 19])
def test_squid(catalogues, cvs):
    def potential(mechanism):
        cell = Cell(free=True, celsius=10, cvs=cvs).paint(mechanism, gkbar=0.03).inject(5, 50, 0.1)
        return simulate(catalogues["pade"], cell, 60).v

    arbors = potential("hh")
    assert arbors.max() > 20
    assert_within(potential("squid"), arbors, 1e-6)


def test_synapses_on_one_cv(catalogue):
    taus = [2] * 5 + list(range(3, 11))
    cell = Cell().record(i=probes.current)
    for k, tau in enumerate(taus):
        cell.synapse(f"s{k}", "syn", tau=tau)
    run = simulate(catalogue, cell.send("s0", 0.25, 1.01, 1.02).send("s1", 0.5, 1.01), 5)
    g = sum(0.001 * np.exp(-run.t / tau) for tau in taus) + (run.t > 0.99) * np.exp(-(run.t - 1) / 2)
    assert_within(run.i, -65 * g, 1e-3)


@pytest.mark.parametrize(("parameters", "current"), [({}, 500), ({"a": -7}, 1000), ({"a": -7, "I": 3}, 3)])
def test_derived_parameters(catalogue, parameters, current):
    cell = Cell().synapse("s", "source", **parameters).record(i=probes.current)
    assert_within(simulate(catalogue, cell, 0.1).i, current, 1e-9)


def test_conductance_is_the_true_derivative(catalogue):
    v = simulate(catalogue, Cell(v=-50, free=True).paint("cubic"), 0.1).v
    x = v[0] / 50
    current, slope, capacitance = 2 * (x + x**3), 2 * (1 + 3 * x**2) / 50, 1e-3  # mA, S and mF per cm²
    assert_within(v[1], v[0] - current / (capacitance / DT + slope), 1e-9)


@pytest.mark.parametrize(("tau", "bound"), [(1, 1e-8), (0.002, 0.012)])
def test_gates_never_overshoot(catalogue, tau, bound):
    run = simulate(catalogue, Cell().paint("gate", tau=tau).record(m=probes.state("gate", "m")), 5)
    assert run.m.max() <= 1 + 1e-15
    assert np.diff(run.m).min() >= -1e-15
    assert_within(run.m, 1 - np.exp(-run.t / tau), bound)


def test_steady_state_keeps_the_total(catalogue):
    run = simulate(catalogue, Cell().paint("scheme").record(**probes.states("scheme", "abc")), 2)
    assert_within(np.transpose([run.a, run.b, run.c]), [0.5, 1, 1.5], 1e-9)


def test_nonlinear_and_coupled(catalogue):
    run = simulate(catalogue, Cell().paint("odd").record(**probes.states("odd", "spz")), 4)
    assert_within(run.s, 1 / (1 + run.t / 2), 5e-3)
    assert_within(run.p, run.t, 1e-9)
    assert_within(run.z, run.t**2 / 2, 4 * DT)


def test_regimes(catalogue):
    cell = Cell().synapse("s", "walk").send("s", 1, 1.01)
    run = simulate(catalogue, cell.record(x=probes.synapse_state("s", "walk", "state"), i=probes.current), 2)
    assert_within(run.x, 5 * (run.t > 0.99), 0)
    assert_within(run.i, 7 * (run.t > 0.99), 1e-9)


def test_post_events(catalogue):
    cell = (
        Cell(free=True).paint("hh").inject(5, 40, 0.1).detect(0).synapse("a", "count").synapse("b", "count")
    )
    run = simulate(catalogue, cell.record(n=probes.state_by_synapse("count", "n")), 60)
    crossings = np.sum((run.v[:-1] < 0) & (run.v[1:] >= 0))
    assert crossings > 1
    assert list(run.n[-1]) == [crossings, crossings]


def test_composed_calcium_pool(catalogue):
    cell = Cell().paint("influx").paint("pool").record(c=probes.inside("ca"))
    run = simulate(catalogue, cell, 40, ions={"ca": ion(2, inside=5e-4)})
    level = 1e-4 + 8e-3 * 0.5 * 0.01 / (2 * FARADAY) / 1e-7  # rest + decay·gamma·flux/depth, in SI units
    assert_within(run.c, level + (5e-4 - level) * np.exp(-run.t / 8), 1e-9)
