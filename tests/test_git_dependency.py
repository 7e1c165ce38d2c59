"""From a git server to a simulation."""

import tomllib

import numpy as np

from harness import gitserver, probes
from harness.accuracy import assert_exact, assert_within, relaxation_bound
from harness.cells import DT, Cell, simulate
from harness.command import write_package

LIBRARY = """
module kinetics {
    def relax = fn (x: real, goal: real) → (goal - x)/TAU ms;
}
interface point "electrode" { effect current = TAU nA; }
interface point "unlisted" { effect current = 1 nA; }
"""

MODEL = """
interface density "gate" {
    import kinetics;
    bind m = state;
    initial state = 0;
    evolve state' = kinetics.relax(m, 1);
}
"""


def test_module_and_mechanism_come_from_the_tagged_version(arbpkg, tmp_path):
    def release(version, tau):
        folder = tmp_path / "served" / "parts"
        write_package(folder, LIBRARY.replace("TAU", str(tau)), "", name="parts", version=version)
        return gitserver.release(folder, version)

    wanted = release("1.2.0", tau=2)
    release("1.3.0", tau=5)
    with gitserver.serve(tmp_path / "served") as address:
        tables = f"""
            [dependencies]
            parts = {{ git = "{address}/parts", version = "1.2.0" }}
            [catalogue.main]
            mechanisms = ["*", "parts/electrode"]
        """
        model = write_package(tmp_path / "model", MODEL, tables)
        catalogue = arbpkg.build(model)["main"]

    assert set(catalogue) == {"gate", "electrode"}
    cell = (
        Cell().paint("gate").synapse("s", "electrode").record(m=probes.state("gate", "m"), i=probes.current)
    )
    run = simulate(catalogue, cell, 10)
    assert_within(run.m, 1 - np.exp(-run.t / 2), relaxation_bound("stable", DT / 2))
    assert_exact(run.i, 2)

    # The server is gone: the lock and the cache are enough for a colleague's checkout.
    lock = (model / "arbpkg.lock").read_text()
    assert [package["commit"] for package in tomllib.loads(lock)["package"]] == [wanted]
    checkout = write_package(tmp_path / "checkout", MODEL, tables)
    (checkout / "arbpkg.lock").write_text(lock)
    arbpkg.build(checkout, "--locked")
    library = "build/main-catalogue.so"
    assert (checkout / library).read_bytes() == (model / library).read_bytes()
