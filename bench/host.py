"""Runs mechanisms outside Arbor, through host.c."""

import ctypes
import re
from collections.abc import Sequence
from ctypes import c_char_p, c_double, c_int, c_void_p
from enum import IntFlag
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from bench.tools import ARBOR, CC, HERE, BenchError, cached, run

DT = 0.025  # ms
FRAMES = 8
EVENT_STEPS = 400  # between two events of one synapse: 100 Hz
_CALCIUM = 2  # its row among na, k and ca
_ARRAYS = ["nodes", "v", "calcium", "current", "conductance", "celsius", "diameter", "area"]
_ARRAYS += ["ion_current", "reversal", "inside", "outside", "charge", "cell", "events", "first_event"]


class Part(IntFlag):
    STATE = 1  # apply_events, advance_state and write_ions
    CURRENT = 2
    BOTH = 3


class _Scene(ctypes.Structure):
    _fields_ = (
        *((name, c_int) for name in ("width", "cvs", "frames", "event_steps")),
        *((name, c_void_p) for name in _ARRAYS),
    )


@cache
def _host() -> ctypes.CDLL:
    header = (ARBOR / "include/arbor/mechanism_abi.h").read_text()
    header = re.sub(r"^inline .*?^}$", "", header, flags=re.DOTALL | re.MULTILINE)

    def make(folder: Path) -> None:
        (folder / "abi.h").write_text(header)
        flags = ["-O2", "-Wall", "-fPIC", "-shared", f"-I{folder}", f"-I{ARBOR / 'include'}"]
        run(CC, *flags, HERE / "host.c", "-o", folder / "host.so", "-ldl")

    host = ctypes.CDLL(str(cached("host", [header, (HERE / "host.c").read_text()], make) / "host.so"))
    host.host_open.restype = c_void_p
    host.host_time.restype = c_double
    return host


def _aligned(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A copy that starts on a page, so that every contender's arrays meet the caches alike."""
    source = np.asarray(values, dtype)
    raw = np.empty(source.nbytes + 4096, np.uint8)
    copy = raw[-raw.ctypes.data % 4096 :][: source.nbytes].view(source.dtype).reshape(source.shape)
    copy[...] = source
    return copy


def _shared_arrays(nodes: NDArray[np.int32], cvs: int, synapses: bool) -> dict[str, NDArray[Any]]:
    # A wave from −80 to +35 mV runs along the CVs. Each is near rest for most of its period.
    phase = np.arange(FRAMES)[:, None] / FRAMES + np.arange(cvs) / 97.3 + 0.3
    wave = np.sin(np.pi * phase) ** 2
    ones = np.ones(cvs)

    count = len(nodes) if synapses else 0
    random = np.random.default_rng(0)
    steps = random.integers(EVENT_STEPS, size=count)
    events = np.zeros(count, [("instance", np.uint32), ("weight", np.float32)])
    events["instance"] = np.argsort(steps, kind="stable")
    events["weight"] = random.uniform(1e-4, 1e-3, count)

    return {
        "nodes": nodes,
        "v": _aligned(-80 + 15 * wave + 100 * wave**4),
        "calcium": _aligned(1e-4 + 2e-3 * wave**2),
        "current": _aligned(0 * ones),
        "conductance": _aligned(0 * ones),
        "celsius": _aligned(34 * ones),
        "diameter": _aligned(2 * ones),
        "area": _aligned(60 * ones),
        "ion_current": _aligned([0 * ones, 0 * ones, -0.01 - 0.1 * wave[0]]),
        "reversal": _aligned(np.outer([53, -107, 130], ones)),
        "inside": _aligned(np.outer([10, 54.4, 1e-4], ones)),
        "outside": _aligned(np.outer([140, 2.5, 2], ones)),
        "charge": _aligned([1, 1, 2]),
        "cell": _aligned(0 * ones, np.int32),
        "events": events,
        "first_event": np.searchsorted(np.sort(steps), np.arange(EVENT_STEPS + 1)).astype(np.int32),
    }


class Group:
    """Mechanisms of one library on the same nodes, with shared arrays of their own. Close it after use."""

    def __init__(self, library: Path, names: Sequence[str], nodes: ArrayLike, *, synapses: bool = False):
        index = np.array(nodes, np.int32)
        cvs = (int(index[-1]) // 8 + 1) * 8  # keeps each row on a cache line
        self.width = len(index)
        self._arrays = _shared_arrays(index, cvs, synapses)
        pointers = (self._arrays[name].ctypes.data for name in _ARRAYS)
        self._scene = ctypes.pointer(_Scene(self.width, cvs, FRAMES, EVENT_STEPS, *pointers))
        self._mechanisms: list[c_void_p] = []
        for name in names:
            handle = _host().host_open(c_char_p(bytes(library)), name.encode(), self._scene)
            if not handle:
                raise BenchError(f"cannot load {name} from {library}")
            self._mechanisms.append(c_void_p(handle))
        self._group = (c_void_p * len(names))(*self._mechanisms)
        self._step = 0
        self.reset()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._mechanisms:
            _host().host_close(self._mechanisms.pop())

    def lanes(self) -> int:
        return min(int(_host().host_lanes(mechanism)) for mechanism in self._mechanisms)

    def reset(self) -> None:
        self._arrays["inside"][_CALCIUM] = 1e-4
        for mechanism in self._mechanisms:
            _host().host_reset(mechanism, self._scene)

    def time(self, parts: Part, steps: int) -> float:
        """Takes more steps, and returns the nanoseconds for one instance and step."""
        group = self._group, len(self._group), self._scene
        elapsed: float = _host().host_time(*group, int(parts), self._step, steps, c_double(DT))
        self._step = (self._step + steps) % (FRAMES * EVENT_STEPS)
        return elapsed / steps / self.width

    def response(self, *, split: int = 1, settle: bool = False) -> dict[str, NDArray[np.float64]]:
        """What is written 0.5 ms after a jump in potential and calcium, in steps of DT/split."""
        self.reset()
        outputs = {"current": self._arrays["current"], "calcium": self._arrays["inside"][_CALCIUM]}
        for mechanism in self._mechanisms:
            if settle:
                _host().host_hold(mechanism, self._scene, 0, 20, c_double(1000))
            _host().host_deliver_all(mechanism, self._scene)
            _host().host_hold(mechanism, self._scene, 2, 20 * split, c_double(DT / split))
        for output in outputs.values():
            output[:] = 0
        for mechanism in self._mechanisms:
            _host().host_write(mechanism)
        return {name: output.copy() for name, output in outputs.items()}
