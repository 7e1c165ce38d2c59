"""Times the same NMODL files through both compilers."""

from collections.abc import Sequence
from pathlib import Path

from bench import kernels, peers
from bench.host import Part
from bench.ours import Arbpkg
from bench.report import Result


def measure(arbpkg: Arbpkg, nmodl: Path, *, only: Sequence[str], split: bool, rounds: int) -> list[Result]:
    def build(package: str, names: list[str]) -> Path:
        return arbpkg.catalogue(package, [f for f in peers.sources(nmodl, package) if f.stem in names])

    layout = kernels.Layout("The same NMODL files", kernels.layouts()["contiguous"].nodes)
    mechanisms = kernels.select(build, nmodl, only)
    parts = [Part.BOTH, Part.STATE, Part.CURRENT] if split else [Part.BOTH]
    _, mean = kernels.tabulate(mechanisms, layout, parts, rounds, every=bool(only))
    return [Result.speedup(f"{layout.title}, mean against modcc SIMD", mean.ratios()[0], 1.3)]
