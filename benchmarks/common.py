"""What the benchmarks share: evaluators that start from scratch, and printing."""

import platform
from pathlib import Path

import numba
import numpy as np

from htga_deap.kernels.runtime.vector import later
from htga_deap.kernels.search.workspace import Array
from htga_deap.study.typesetting import markdown_table


def python_values(times: list[list[int]], due: list[int], order: list[int]) -> tuple[int, int]:
    """Makespan and maximum tardiness in plain Python."""
    free, tardiness = [0] * len(times[0]), 0
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, free[machine]) + time
        tardiness = max(tardiness, end - due[job])
    return free[-1], tardiness


@numba.njit
def compiled_values(times: Array, due: Array, orders: Array) -> Array:
    """The same, compiled, for a row an order.

    It is free of branches, which makes it twice as fast as the obvious code and a harder yardstick.
    """
    out, free = np.empty((len(orders), 2)), np.empty(times.shape[1], np.int64)
    for row in range(len(orders)):
        free[:], tardiness, end = 0, 0, 0
        for job in orders[row]:
            end, own = 0, times[job]
            for machine in range(len(own)):
                end = free[machine] = later(end, free[machine]) + own[machine]
            tardiness = later(tardiness, end - due[job])
        out[row, 0], out[row, 1] = end, tardiness
    return out


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next(
        (line.partition(": ")[2] for line in lines if "model name" in line), platform.processor()
    )
    wide = "with" if any("avx512bw" in line for line in lines) else "without"
    return f"{name}, {wide} AVX-512; Python {platform.python_version()}, Numba {numba.__version__}"


def show(title: str, headings: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n\n{markdown_table(headings, rows)}", flush=True)
