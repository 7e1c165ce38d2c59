"""Events, regimes, merged synapses and resetting."""

import math

import numpy as np
import pytest

from harness import probes
from harness.accuracy import assert_exact, assert_within, relaxation_bound
from harness.cells import DT, Cell, Network, simulate


def integrate_and_fire(drive):
    states = {x: probes.synapse_state("s", "integrate_and_fire", x) for x in ("u", "fired")}
    return Cell().synapse("s", "integrate_and_fire", drive=drive).record(i=probes.current, **states)


def test_integrate_and_fire_with_a_refractory_regime(catalogue):
    drives = [16, 20, 33, 90]  # neighbours in a vector, in different regimes
    runs = Network(catalogue, [integrate_and_fire(drive) for drive in drives]).run(50)
    for drive, run in zip(drives, runs, strict=True):
        # A predicate is tested after each step, so each phase is rounded up to whole steps.
        charging = math.ceil(-5 * math.log(1 - 15 / drive) / DT)
        refractory = math.ceil(2.01 / DT)
        cycle, step = np.divmod(np.arange(len(run.t)), charging + refractory)
        resting = step >= charging
        assert_within(run.fired, cycle + resting, 0)
        assert_exact(run.i, resting * 1.0)
        u = np.where(resting, 0, drive * (1 - np.exp(-step * DT / 5)))
        assert_within(run.u, u, drive * relaxation_bound("stable", DT / 5))


def test_event_fires_at_once_but_not_while_refractory(catalogue):
    run = simulate(catalogue, integrate_and_fire(drive=0).send("s", 16, 1.01, 2.01, 4.01), 8)
    assert_within(run.fired, (run.t > 0.99) * 1 + (run.t > 3.99), 0)


def test_predicate_triggers_on_its_edge(catalogue):
    cell = Cell(free=True).paint("hh").paint("crossings").inject(5, 40, 0.1)
    run = simulate(catalogue, cell.record(n=probes.state("crossings", "n")), 60)
    assert run.n[-1] > 1
    assert_within(run.n[1:], np.cumsum((run.v[:-1] <= 0) & (run.v[1:] > 0)), 0)


def test_inner_regime_inherits(catalogue):
    cell = Cell().synapse("s", "nested").send("s", 1, 3.01)
    run = simulate(catalogue, cell.record(x=probes.synapse_state("s", "nested", "x"), i=probes.current), 4)
    phases = [run.t < 1.01, run.t < 2.99]
    assert_exact(run.x, np.select(phases, [run.t, run.t + 10], -1))
    assert_exact(run.i, np.select(phases, [1, 2], 1))


def test_first_matching_on_clause_consumes_the_event(catalogue):
    cell = Cell().synapse("s", "first_match").send("s", 2, 0.11).send("s", 0.5, 0.11, 0.31)
    assert simulate(catalogue, cell.record(x=probes.synapse_state("s", "first_match", "x")), 1).x[-1] == 102


def test_stdp_with_two_cells_and_two_detectors(catalogue):
    inputs = np.array([3.0, 18, 31, 44])

    def cell(start, current):
        cell = Cell(free=True, cvs=3).paint("hh").inject(start, 40, current).detect(-20).detect(10, "(root)")
        cell.synapse("s", "stdp").send("s", 1, *(inputs + DT / 2)).synapse("idle", "stdp")
        return cell.record(w=probes.state_by_synapse("stdp", "w"))

    runs = Network(catalogue, [cell(5, 0.1), cell(11, 0.2)]).run(60)
    for run in runs:
        assert len(run.spikes) == sum(np.sum((run.v[:-1] < v) & (run.v[1:] >= v)) for v in (-20, 10)) >= 6
        lags = np.subtract.outer(run.spikes, inputs)
        w = np.sum(np.where(lags > 0, 1, -0.5) * np.exp(-np.abs(lags) / 10))
        assert_within(run.w[-1], [w, 0], lags.size * relaxation_bound("stable", DT / 10))


def crowded(mechanism):
    cell = Cell(free=True, cvs=2).paint("pas")
    for k in range(11):
        cell.synapse(f"s{k}", mechanism, f"(location 0 {0.1 if k < 7 else 0.9})")
        cell.send(f"s{k}", 0.0005 * (k + 1), 1.01, 2.01 + k / 2)
    return cell


@pytest.mark.parametrize(
    ("mechanism", "linear"),
    [("biexponential", True), ("saturating", False), ("tonic", False), ("biased", False)],
)
def test_merged_synapses_equal_unmerged_ones(catalogue, mechanism, linear):
    assert catalogue[mechanism].linear == linear
    merged, apart = (simulate(catalogue, crowded(mechanism), 15, merge=merge).v for merge in (True, False))
    assert np.ptp(apart) > 10
    assert_exact(merged, apart)


def test_reset_repeats_a_run(catalogue):
    spiking = Cell(free=True).paint("hh").paint("crossings").inject(2, 40, 0.1).detect(0)
    spiking.synapse("s", "stdp").send("s", 1, 1.01, 12.01)
    spiking.record(n=probes.state("crossings", "n"), w=probes.synapse_state("s", "stdp", "w"))
    network = Network(catalogue, [spiking, integrate_and_fire(drive=20), crowded("biexponential")])
    first = network.run(17)  # ends within a refractory period
    network.simulation.reset()
    np.testing.assert_equal([vars(run) for run in network.run(17)], [vars(run) for run in first])
