"""Code that the benchmarks share: baseline evaluators, and the printing of tables."""

import platform
from pathlib import Path

import numba
import numpy as np

from htga_deap.kernels.runtime.vector import later
from htga_deap.kernels.search.workspace import Array
from htga_deap.study.typesetting import markdown_table


def python_values(times: list[list[int]], due: list[int], order: list[int]) -> tuple[int, int]:
    """Return the makespan and maximum tardiness of a sequence, computed in plain Python.

    Args:
        times: The processing times, with one row per job and one column per machine.
        due: The due date of each job.
        order: The job indices in sequence.
    """
    free, tardiness = [0] * len(times[0]), 0
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, free[machine]) + time
        tardiness = max(tardiness, end - due[job])
    return free[-1], tardiness


@numba.njit
def compiled_values(times: Array, due: Array, orders: Array) -> Array:
    """Return the makespan and maximum tardiness of each sequence, computed from scratch.

    The code has no branches, which makes it twice as fast as the straightforward version and so a
    harder baseline.

    Args:
        times: The processing times, with one row per job and one column per machine.
        due: The due date of each job.
        orders: The sequences, one per row.
    """
    out, free = np.empty((len(orders), 2)), np.empty(times.shape[1], np.int64)
    for row in range(len(orders)):
        free[:] = 0
        tardiness = end = 0
        for job in orders[row]:
            end, job_times = 0, times[job]
            for machine in range(len(job_times)):
                end = free[machine] = later(end, free[machine]) + job_times[machine]
            tardiness = later(tardiness, end - due[job])
        out[row, 0], out[row, 1] = end, tardiness
    return out


def hardware() -> str:
    """Return a line that names the processor and the versions of Python and Numba."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next(
        (line.partition(": ")[2] for line in lines if "model name" in line), platform.processor()
    )
    support = "with" if any("avx512bw" in line for line in lines) else "without"
    return (
        f"{name}, {support} AVX-512; Python {platform.python_version()}, Numba {numba.__version__}"
    )


def show(title: str, headings: list[str], rows: list[list[str]]) -> None:
    """Print a ``title`` and a Markdown table with the given ``headings`` and ``rows``."""
    print(f"\n### {title}\n\n{markdown_table(headings, rows)}", flush=True)
