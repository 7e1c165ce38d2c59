"""Arbor's own NMODL compiler, as a peer."""

import os
import subprocess
from pathlib import Path

import arbor

ARBOR = Path(arbor.__path__[0])


def build(files, folder):
    """Returns the catalogue. One translation unit without optimisation is the quickest to compile."""
    modcc = [ARBOR / "bin" / "modcc", "-t", "cpu", "-N", "arb", "-c", "peer", "-o", folder]
    subprocess.run([*modcc, *files], check=True)
    unit, library = folder / "all.cc", folder / "peer.so"
    unit.write_text("".join(f'#include "{path.name}"\n' for path in sorted(folder.glob("*.cpp"))))
    flags = ["-O0", "-std=c++20", "-fPIC", "-shared", "-DSTANDALONE=1", "-I", ARBOR / "include"]
    subprocess.run([os.environ.get("CXX", "c++"), *flags, unit, "-o", library], check=True)
    return arbor.load_catalogue(library)


def interface(info):
    """What a script can set on a mechanism, and what Arbor lets the mechanism change."""

    def unit(field):
        return field.units.replace(" ", "")  # modcc pads operators

    def fields(group):
        return {
            name: (repr(field.default), max(field.min, -1e300), min(field.max, 1e300), unit(field))
            for name, field in group.items()
        }

    return {
        "kind": info.kind,
        "post_events": info.post_events,
        "globals": fields(info.globals),
        "parameters": fields(info.parameters),
        "ions": {
            name: (use.write_int_con, use.write_ext_con, use.write_rev_pot) for name, use in info.ions.items()
        },
    }
