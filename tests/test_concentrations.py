"""Concentration models, molar fluxes and diffusion."""

import numpy as np
import pytest

from harness import probes
from harness.accuracy import (
    assert_exact,
    assert_order,
    assert_within,
    error,
    euler_bound,
    radau,
    relaxation_bound,
)
from harness.cells import AREA, DT, FARADAY, Cell, Network, ion, simulate

QUARTER = "(cable 0 0 0.25)"


def buffered(catalogue, dt, kon=100):
    """Returns calcium and bound buffer, their true values, and their rates of change."""

    def rates(x):
        binding = kon * x[0] * (0.01 - x[1]) - 0.1 * x[1]
        return [0.001 - binding, binding]

    cell = (
        Cell()
        .paint("buffer", kon=kon)
        .record(ca=probes.inside("ca"), **probes.states("buffer", ["free", "bound"]))
    )
    run = simulate(catalogue, cell, 10, dt, ions={"ca": ion(2, inside=0.005)})
    assert_exact(run.ca + run.bound, 0.005 + 0.001 * run.t)
    assert_exact(run.free + run.bound, 0.01)
    assert min(run.ca.min(), run.free.min()) >= 0
    return np.transpose([run.ca, run.bound]), radau(rates, [0.005, 0], run.t), rates


def test_calcium_buffer(catalogue):
    got, want, rates = buffered(catalogue, DT)
    assert_within(got, want, euler_bound(rates, want, DT))
    assert_order(lambda dt: error(*buffered(catalogue, dt)[:2]), DT, 1)


def test_calcium_buffer_far_faster_than_the_step(catalogue):
    got, want, rates = buffered(catalogue, DT, kon=1e6)
    # Binding takes a 250th of a step, and five steps damp that transient beyond sight.
    assert_within(got[5:], want[5:], euler_bound(rates, want[5:], DT))


@pytest.mark.parametrize("charge", [2, -1, 0])
@pytest.mark.parametrize(
    ("add", "influx"),  # mol/(m²·s)
    [
        pytest.param(lambda cell: cell.paint("transport"), 2e-6, id="flux"),
        pytest.param(lambda cell: cell.synapse("s", "pore"), 1e-15 / (AREA * 1e-12), id="flow"),
    ],
)
def test_flux_moves_matter_and_its_charge(catalogue, add, influx, charge):
    cell = add(Cell()).paint("shell")
    cell.record(
        inside=probes.inside("x"), outside=probes.outside("x"), i=probes.current, x=probes.ion_current("x")
    )
    run = simulate(catalogue, cell, 5, ions={"x": ion(charge, inside=1, outside=2)})
    assert_exact(run.inside, 1 + influx / 0.1e-6 * run.t * 1e-3)
    assert_exact(run.outside, 2 - influx / 0.5e-6 * run.t * 1e-3)
    assert_exact(run.i, -charge * FARADAY * influx * AREA * 1e-3)
    assert_exact(run.x, -(charge or 1) * FARADAY * influx)


@pytest.mark.parametrize(("region", "share"), [("(all)", 1), (QUARTER, 0.25)])
@pytest.mark.parametrize(
    ("mechanism", "start", "end"), [("direct", 5, 3), ("doubling", 2, 0), ("draining", 1, 0)]
)
def test_model_on_part_of_a_control_volume(catalogue, mechanism, start, end, region, share):
    cell = Cell().paint(mechanism, region).record(c=probes.inside("x"))
    network = Network(catalogue, [cell], ions={"x": ion(1, inside=1)})
    (run,) = network.run(10)
    own = end + (start - end) * np.exp(-run.t / 2)
    assert_within(run.c, share * own + (1 - share), (start - end) * relaxation_bound("stable", DT / 2))

    network.simulation.reset()
    assert_within(network.run(10)[0].c, run.c, 0)


def test_two_models_share_a_control_volume(catalogue):
    cell = Cell().paint("direct", QUARTER).paint("draining", "(cable 0 0.5 1)")
    cell.record(inside=probes.inside("x"), outside=probes.outside("x"))
    run = simulate(catalogue, cell, 10, ions={"x": ion(1, inside=1, outside=2)})
    decay, bound = np.exp(-run.t / 2), relaxation_bound("stable", DT / 2)
    assert_within(run.inside, 0.25 * (3 + 2 * decay) + 0.25 + 0.5 * decay, bound)
    assert_within(run.outside, 0.25 * 2 * (3 + 2 * decay) + 0.75 * 2, bound)


@pytest.mark.parametrize(("trapped", "shares"), [("(all)", [1] * 10), ("(cable 0 0.45 1)", [0.5] + [1] * 5)])
def test_mass_balance_of_a_diffusing_ion(catalogue, trapped, shares):
    cell = Cell(cvs=10).paint("source", QUARTER).paint("trap", trapped)
    for label in "abc":
        cell.synapse(label, "spring", "(location 0 0.05)")
    cell.record(c=probes.diffusing_by_cv("x"), held=probes.state_by_cv("trap", "held"))
    run = simulate(catalogue, cell, 20, ions={"x": ion(1, inside=1, diffusivity=1e-8)})

    # In units of one control volume, of which the source covers 2.5.
    assert_exact(run.c.sum(axis=1) + run.held @ shares, 10 + (2.5 * 0.5 + 3 * 0.25) * run.t)
    assert np.all(np.diff(run.c[-1]) < 0), "falls away from the sources"
    assert run.c[-1, -1] > 1, "has reached the far end"
