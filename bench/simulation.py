"""Times a whole simulation in Arbor: a branched cell with every Allen density mechanism."""

import time
from pathlib import Path
from typing import Any

import arbor
import numpy as np
from arbor import units
from numpy.typing import NDArray

from bench import peers
from bench.host import DT
from bench.ours import Arbpkg
from bench.report import Result, figure, table, times
from bench.tools import BenchError

_LEVELS, _CVS_PER_BRANCH = 6, 8
_SETTLE, _DURATION, _SLICE = 400, 50, 2  # ms
_REPEATS = 3

# S/cm², chosen to make the cell fire. They are no fit to a neuron.
_SOMA = {"NaV": 0.05, "NaTa": 0.5, "NaTs": 0.5, "Kv3_1": 0.5, "Kv2like": 0.01, "Ca_HVA": 5e-4, "Ca_LVA": 1e-3}
_DENDRITES = {"NaV": 0.005, "NaTs": 0.01, "Kv3_1": 0.01}


def _cell(names: list[str]) -> Any:
    tree = arbor.segment_tree()
    tips = [tree.append(arbor.mnpos, arbor.mpoint(0, 0, 0, 10), arbor.mpoint(20, 0, 0, 10), tag=1)]
    for level in range(_LEVELS):
        ends = [arbor.mpoint(20 + 60 * x, 0, 0, 0.75**level) for x in (level, level + 1)]
        tips = [tree.append(parent, *ends, tag=3) for parent in tips for _ in range(2)]

    decor = arbor.decor().set_property(
        Vm=-75 * units.mV, tempK=307.15 * units.Kelvin, rL=100 * units.Ohm * units.cm
    )
    decor.paint("(all)", arbor.density("pas/e=-75", {"g": 1e-4}))
    for region, densities in (("(tag 1)", _SOMA), ("(tag 3)", _DENDRITES)):
        for name in names:
            decor.paint(region, arbor.density(name, {"gbar": densities[name]} if name in densities else {}))
    soma = "(location 0 0.5)"
    decor.place(soma, arbor.i_clamp(_SETTLE * units.ms, _DURATION * units.ms, 0.8 * units.nA))
    decor.place(soma, arbor.threshold_detector(-10 * units.mV), "spike")
    return arbor.cable_cell(tree, decor, None, arbor.cv_policy_fixed_per_branch(_CVS_PER_BRANCH))


class _Recipe(arbor.recipe):
    def __init__(self, catalogue: Any) -> None:
        super().__init__()
        self.cell = _cell([name for name in arbor.allen_catalogue() if name != "Exp2Syn"])
        self.properties = arbor.neuron_cable_properties()
        self.properties.catalogue.extend(catalogue, "")

    def num_cells(self) -> int:
        return 1

    def cell_kind(self, gid: int) -> Any:
        return arbor.cell_kind.cable

    def cell_description(self, gid: int) -> Any:
        return self.cell

    def global_properties(self, kind: Any) -> Any:
        return self.properties


def _settled(catalogue: Any) -> Any:
    """A simulation at rest, where Arbor's NaV has forgotten its start."""
    simulation = arbor.simulation(_Recipe(catalogue), arbor.context(threads=1))
    simulation.run(_SETTLE * units.ms, 0.5 * units.ms)
    simulation.record(arbor.spike_recording.local)
    return simulation


def _advance(simulation: Any, until: float, dt: float = DT) -> float:
    start = time.perf_counter()
    simulation.run((_SETTLE + until) * units.ms, dt * units.ms)
    return time.perf_counter() - start


def _spikes(simulation: Any) -> NDArray[np.float64]:
    return np.array([when for _, when in simulation.spikes()])


def _check(spikes: dict[str, NDArray[np.float64]], want: NDArray[np.float64]) -> None:
    """Spikes may differ from the built-in catalogue's by what half the time step does to those."""
    finer = _settled(arbor.allen_catalogue())
    _advance(finer, _DURATION, DT / 2)
    if not 0 < len(want) == len(_spikes(finer)):
        raise BenchError(
            f"the cell's spikes make no reference: {want}, and {_spikes(finer)} at half the step"
        )
    bound = np.abs(want - _spikes(finer)).max()
    for label, got in spikes.items():
        if len(got) != len(want) or not np.abs(got - want).max() <= bound:
            raise BenchError(f"with {label} the cell fires at {got}, not within {bound:.2g} ms of {want}")


def measure(arbpkg: Arbpkg, nmodl: Path) -> list[Result]:
    built_in = "the built-in catalogue"
    catalogues = {
        "arbpkg": arbor.load_catalogue(arbpkg.bundled("allen", ["*"], project="simulation")),
        built_in: arbor.allen_catalogue(),
        "modcc SIMD": arbor.load_catalogue(peers.build(nmodl, "allen", simd=True)),
    }
    stops = range(_SLICE, _DURATION + 1, _SLICE)
    runs = []
    for _ in range(_REPEATS):
        simulations = {label: _settled(catalogue) for label, catalogue in catalogues.items()}
        runs.append([[_advance(simulation, stop) for simulation in simulations.values()] for stop in stops])
    seconds = dict(zip(catalogues, map(float, np.min(runs, axis=0).sum(axis=0)), strict=True))
    spikes = {label: _spikes(simulation) for label, simulation in simulations.items()}
    _check(spikes, spikes[built_in])

    branches = 2 ** (_LEVELS + 1) - 1
    title = f"Simulation: {branches} branches of {_CVS_PER_BRANCH} CVs, {_DURATION} ms"
    ratios = {label: elapsed / seconds["arbpkg"] for label, elapsed in seconds.items()}
    rows = [
        [label, figure(1e3 * seconds[label]), times(ratios[label]), str(len(spikes[label]))]
        for label in seconds
    ]
    table(title, ["Mechanisms from", "Time, ms", "Relative time", "Spikes"], rows)
    del ratios["arbpkg"]
    return [Result.speedup(f"Simulation, against {label}", ratio, 1) for label, ratio in ratios.items()]
