"""Reading published benchmark files. Their layouts are recognised from the content.

docs/input-files.md lists the layouts by their authors. Here, the *sizes* are the numbers of jobs
(n) and machines (m) with which a file begins. A job's line in *pairs* holds a machine's number
before each time, as in "0 54 1 79 2 16".
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from htga_deap.errors import InputError, abridged
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.flowshop.shop import Setups, check_setup_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt
from htga_deap.readers.shop.parallel import checked_counts
from htga_deap.readers.tables.table import refuse

Line = tuple[int, list[str]]  # its number and its words
Reader = Callable[[], Instance]
MAX_PARALLEL = 10  # the most machines per stage in the published files
UNNAMED = "unnamed"  # an OR-Library instance before the first line that names one
MIN_NUMBERS = 6  # the smallest file has the two sizes, and the times of two jobs on two machines
SHOWN_TIMES = 6  # the most processing times that a question quotes
USUAL_FACTORIES = range(2, 8)  # the numbers of factories in distributed flow shop benchmarks
ONE_FACTORY = "but only one is supported. To put all its jobs into one factory,"
FACTORIES = re.compile(r"(?i)number of factories|\bfactories ?[:=] ?(?!1\b)\d")
# These lines begin sections: "SSD" the setup times, "Reldue" the release and due dates, and "M0",
# "M1", ... the setup times of one machine.
SSD = re.compile(r"(?im)^[ \t]*SSD[ \t]*$")
RELDUE = re.compile(r"(?im)^[ \t]*Reldue\b")
MACHINE = re.compile(r"(?im)^[ \t]*M([0-9]{1,4})[ \t]*$")


def benchmark_instances(text: str, options: ReadOptions) -> dict[str, Reader] | None:
    """Return a reader for each instance in a benchmark file, by the instance's name.

    Args:
        text: The content of the file.
        options: The settings. With ``read.header``, a file that begins with numbers is a table.

    Returns:
        None if the text is not in the layout of a benchmark.
    """
    top = [line.split() for line in text[:20_000].split("\n") if line.strip()]
    if options.header is None and FACTORIES.search(" ".join(map(" ".join, top[:3]))):
        raise InputError(f"It names a number of factories, {ONE_FACTORY} delete that number.")
    taillard = re.search(r"(?im)^\s*number of jobs\W+number of machines", text[:20_000])
    library = re.search(r"(?m)^ *\+{5,}\s+instance +\S+\s*$", text[:20_000]) or re.match(
        r"\s*instance +\S+\s+\+{5}", text
    )
    has_sizes = len(top) > 1 and len(top[0]) <= 5 and all(map(str.isdecimal, top[0]))
    sized = has_sizes and options.header is None
    if not (taillard or library or sized):
        return None
    ssd = None if taillard or library else SSD.search(text)
    if ssd:
        return {"1": partial(_with_setups, text, ssd.end())}
    lines = _lines(text)
    if taillard:
        parts = _parts(lines, r"(?i)number of jobs")
        return {str(k): partial(_taillard, part[1:]) for k, part in enumerate(parts, 1)}
    if library:
        parts = _parts(lines, r"instance \S+$")
        named: dict[str, Reader] = {part[0][1][1]: partial(_or_library, part[1:]) for part in parts}
        preamble = lines[: lines.index(parts[0][0])] if parts else []
        if any(_begins_pairs(first, second) for first, second in pairwise(preamble)):
            return {UNNAMED: partial(_or_library, preamble), **named}
        return named
    reader = _after_sizes(lines, options)
    return reader and {"1": reader}


def _lines(text: str, first: int = 1) -> list[Line]:
    """Return the non-empty lines, numbered from ``first``."""
    numbered = enumerate(text.split("\n"), first)
    return [(number, words) for number, line in numbered if (words := line.split())]


def _parts(lines: list[Line], start: str) -> list[list[Line]]:
    """Split the lines into sections that each begin with a match of the pattern ``start``."""
    starts = [k for k, (_, words) in enumerate(lines) if re.match(start, " ".join(words))]
    return [lines[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _numbers(lines: list[Line], count: int, width: int, negative: bool = False) -> list[list[int]]:
    """Parse exactly ``count`` lines of ``width`` integers, or refuse with all faults."""
    _refuse_sections(lines[count:])
    problems = []
    for number, words in lines:
        if len(words) != width:
            problems.append(f"line {number} has {len(words)} numbers, but needs {width}")
        elif not all(map(str.isdecimal, words)):
            sign = "-" if negative else ""
            bad = [(k, w) for k, w in enumerate(words, 1) if not w.removeprefix(sign).isdecimal()]
            problems += [
                f"line {number}, column {k}: {word!r} is not an integer of 0 or more"
                for k, word in bad
            ]
    if len(lines) != count:
        problems.append(
            f"there are {len(lines)} lines of numbers, but the stated size needs {count}"
        )
    refuse(problems, advice="")
    return [[*map(int, words)] for _, words in lines]


def _size(lines: list[Line]) -> tuple[int, int]:
    """Return the numbers of jobs and machines in the first line."""
    if not lines or len(lines[0][1]) < 2 or not all(map(str.isdecimal, lines[0][1][:2])):
        raise InputError("The line with the numbers of jobs and machines is missing. Add it.")
    n, m = map(int, lines[0][1][:2])
    check_size(n, m)
    return n, m


def _taillard(lines: list[Line]) -> Instance:
    n, m = _size(lines)
    rows = [line for line in lines[1:] if line[1][0].lower() != "processing"]
    return Instance(
        _times(rows, n, m, "machines"), notes=["Taillard's layout: one line per machine."]
    )


def _times(lines: list[Line], n: int, m: int, layout: str) -> ArrayLike:
    """Return the times with one row per job. ``layout`` says what each of the ``lines`` is."""
    return _numbers(lines, n, m) if layout == "jobs" else np.transpose(_numbers(lines, m, n))


def _fitting_layouts(table: list[Line], n: int, m: int) -> list[str]:
    """Return the layouts in which ``table`` has the shape of ``n`` jobs on ``m`` machines."""
    shape = len(table), len(table[0][1])
    return [layout for layout, own in (("jobs", (n, m)), ("machines", (m, n))) if own == shape]


def _or_library(lines: list[Line]) -> Instance:
    lines = [line for line in lines if not line[1][0].startswith("+++")]
    are_sizes = [len(words) == 2 and "".join(words).isdecimal() for _, words in lines]
    first = are_sizes.index(True) if any(are_sizes) else 0
    return _pairs(lines[first:])


def _begins_pairs(first: Line, second: Line) -> bool:
    """Return whether these are a line of sizes and a job's pairs of machine and time."""
    sizes, pairs = first[1], second[1]
    are_numbers = all(map(str.isdecimal, [*sizes, *pairs]))
    return are_numbers and len(sizes) == 2 and len(pairs) == 2 * int(sizes[1])


def _after_sizes(lines: list[Line], options: ReadOptions) -> Reader | None:
    """Return the reader, if any, for a file that begins with the numbers of jobs and machines."""
    widths = [len(words) for _, words in lines]
    if max(widths) == 1:
        return _column_reader(lines, options)
    if hybrid := _hybrid_reader(lines, options):
        return hybrid
    # A single number below the sizes counts factories.
    if widths[:2] == [2, 1] and _has_factories(lines):
        return partial(_one_factory, lines)
    # Liefooghe's and Vallada's layouts have each size on its own line.
    if widths[:2] == [1, 1] and lines[1][1][0].isdecimal():
        sizes = [(lines[0][0], lines[0][1] + lines[1][1])]
        n, m = _size(sizes)
        return partial(_liefooghe if widths[2:5] == [1, 1, 1] else _vallada, n, m, lines[2:])
    # A first line such as "5 3 8" that is as long as the second is a row of a plain table.
    if widths[0] == 1 or (widths[0] > 2 and widths[0] == widths[1]):
        return None
    n, m, *others = map(int, lines[0][1])
    has_jobs_in_lines = widths[1] in (m, 2 * m) and len(lines) > n
    if len(others) == 1 and others[0] in USUAL_FACTORIES and has_jobs_in_lines:
        raise InputError(
            f"The third number in line {lines[0][0]} may count factories, {ONE_FACTORY} delete "
            "that number."
        )
    # A line of 2m numbers holds pairs. If n = 2m it could also be one machine's times, so every
    # other number must then count the machines, from 0 or 1.
    indices = lines[1][1][::2]
    numberings = ([str(first + k) for k in range(m)] for first in (0, 1))
    if widths[1] == 2 * m and (widths[1] != n or indices in numberings):
        return partial(_pairs, lines)
    fits = _fitting_layouts(lines[1:], n, m)
    layout = _one_layout(fits, lines[1:], options, likeliest="jobs")
    if not fits and (widths[0] == widths[1] or widths[1] not in (n, m)):
        return None
    by_width = "jobs" if widths[1] == m else "machines"
    return partial(_matrix, lines, layout or next(iter(fits), by_width))


def _hybrid_reader(lines: list[Line], options: ReadOptions) -> Reader | None:
    """Return the reader for a hybrid flow shop, if the file holds one.

    Such a file has the numbers of jobs and stages on one line or two, then the number of machines
    at each stage, and then a table of times.
    """
    head = 1 if len(lines[0][1]) == 2 else 2
    sizes = [word for _, words in lines[:head] for word in words]
    if len(lines) < head + 2 or len(sizes) != 2 or not all(map(str.isdecimal, sizes)):
        return None
    n, m = map(int, sizes)
    counts, *table = lines[head:]
    fits = _fitting_layouts(table, n, m)
    if len(counts[1]) != m or not fits:
        return None
    # If n = m, the line of machine counts could also be the line of due dates in Vallada's layout.
    if len(fits) > 1 and not _are_counts(counts[1], n):
        return None
    # The published square instances are Carlier and Néron's, with a line for each stage.
    layout = _one_layout(fits, table, options, likeliest="machines") or fits[0]
    return partial(_hybrid, [(lines[0][0], sizes), *table], counts, layout)


def _are_counts(words: list[str], jobs: int) -> bool:
    """Return whether these numbers are plausible counts of parallel machines."""
    return all(word.isdecimal() and 1 <= int(word) <= min(jobs, MAX_PARALLEL) for word in words)


def _one_layout(
    fits: list[str], table: list[Line], options: ReadOptions, likeliest: str
) -> str | None:
    """Return the user's layout. If there is none and both fit a square table, ask."""
    if len(fits) > 1 and not options.layout:
        first_line = table[0][1]
        first_column = [words[0] for _, words in table]
        question = (
            f"Is a line of this {len(table)} x {len(table)} table a job or a machine? "
            + _both_readings(first_line, first_column)
        )
        raise AmbiguityError(Doubt(question, {"layout": likeliest}))
    return options.layout


def _both_readings(by_jobs: list[str], by_machines: list[str]) -> str:
    return (
        f"With read.layout=jobs, the first job takes {abridged(by_jobs, SHOWN_TIMES)}. With "
        f"read.layout=machines, it takes {abridged(by_machines, SHOWN_TIMES)}."
    )


def _has_factories(lines: list[Line]) -> bool:
    """Return whether this is Naderi and Ruiz's layout: sizes, factories, and then the jobs."""
    n, m = map(int, lines[0][1])
    widths = {len(words) for _, words in lines[2 : 2 + n]}
    return lines[1][1][0].isdecimal() and m > 1 and widths in ({2 * m}, {m})


def _one_factory(lines: list[Line]) -> Instance:
    """Read a distributed flow shop instance, which is refused unless it has one factory."""
    number, (factories,) = lines[1]
    if int(factories) != 1:
        raise InputError(
            f"Line {number} says that it is for {factories} factories, {ONE_FACTORY} delete that "
            "line."
        )
    _, m = _size(lines)
    rest = [lines[0], *lines[2:]]
    return _pairs(rest) if len(rest[1][1]) == 2 * m else _matrix(rest, "jobs")


def _column_reader(lines: list[Line], options: ReadOptions) -> Reader | None:
    """Return the reader for a file with one number per line: the sizes, and then all times."""
    numbers = [words[0] for _, words in lines]
    if len(numbers) < MIN_NUMBERS or not numbers[1].isdecimal() or options.machines:
        return None
    n, m = map(int, numbers[:2])
    times = numbers[2:]
    sizes = lines[0][0], numbers[:2]
    alternative = f"If these are {len(numbers):,} jobs on one machine, say read.header=false."

    def in_lines(width: int) -> list[Line]:
        starts = range(0, len(times), width)
        return [sizes, *((lines[2 + first][0], times[first : first + width]) for first in starts)]

    if len(times) == 2 * n * m and times[0] in ("0", "1"):
        return partial(_pairs, in_lines(2 * m))
    if len(times) != n * m:
        raise InputError(
            f"It has one number on each line, and they are not {n} jobs on {m} machines, as the "
            f"first two suggest. Write the times with a line for each job. {alternative}"
        )
    if options.layout is None:
        question = (
            f"It has one number on each line. Are the times of its {n} jobs on {m} machines listed "
            f"job by job, or machine by machine? {_both_readings(times[:m], times[::n])} "
            + alternative
        )
        raise AmbiguityError(Doubt(question, {"layout": "jobs"}))
    return partial(_matrix, in_lines(m if options.layout == "jobs" else n), options.layout)


def _hybrid(lines: list[Line], counts: Line, layout: str) -> Instance:
    instance = _matrix(lines, layout)
    instance.notes = [
        f"After the sizes, the number of machines at each stage; then one line per {layout[:-1]}."
    ]
    machines = _numbers([counts], 1, len(instance.machines))[0]
    return instance.in_shop(instance.shop.with_machine_counts(checked_counts(machines)))


def _matrix(lines: list[Line], layout: str) -> Instance:
    """Read a line of sizes and a table of times."""
    n, m = _size(lines)
    if n != m and (len(lines) - 1, len(lines[1][1])) == ((m, n) if layout == "jobs" else (n, m)):
        n, m = m, n  # some files state the machines first
    note = f"The first line gives the size; then one line per {layout[:-1]}."
    return Instance(_times(lines[1:], n, m, layout), notes=[note])


def _with_setups(text: str, after: int) -> Instance:
    """Read the jobs' pairs, and one table of setups per machine from the offset ``after``.

    The tables are split into words one at a time, because they can be large.
    """
    dates = RELDUE.search(text, after)
    last = dates.start() if dates else len(text)
    jobs = _lines(text[:after])[:-1] + _lines(text[last:], 1 + text.count("\n", 0, last))
    instance = _pairs(jobs)
    n, m = instance.times.shape
    check_setup_size(n, n, m)
    headings = list(MACHINE.finditer(text, after))
    if [int(heading[1]) for heading in headings] != list(range(m)):
        raise InputError(f"After SSD it needs the lines M0 to M{m - 1}, each with its table.")
    ends = [*(heading.start() for heading in headings[1:]), last]
    times = np.empty((n, n, m))
    for k, (heading, end) in enumerate(zip(headings, ends, strict=True)):
        first = 1 + text.count("\n", 0, heading.end())
        lines = _without_bounds(_lines(text[heading.end() : end], first))
        try:
            times[..., k] = _numbers(lines, n, n)
        except InputError as error:
            raise InputError(f"The setups under M{k} are not valid. {error}") from None
    setups = Setups(np.arange(n), times, "Setups are by job, from the tables under SSD.")
    return instance.in_shop(replace(instance.shop, setups=setups))


def _without_bounds(lines: list[Line]) -> list[Line]:
    """Drop the lines that state a lower or an upper bound."""
    return [line for line in lines if line[1][0].upper() not in ("LB", "UB")]


def _pairs(lines: list[Line]) -> Instance:
    """Read one line of machine and time pairs per job, and any Reldue rows that follow."""
    n, m = _size(lines)
    body = _without_bounds(lines[1:])
    reldue = next((k for k, (_, words) in enumerate(body) if words[0].lower() == "reldue"), None)
    rows = _numbers(body[:reldue], n, 2 * m)
    route = [*range(min(rows[0][0], 1), min(rows[0][0], 1) + m)] if rows and m else []
    odd = [line for (line, _), row in zip(body, rows, strict=False) if row[::2] != route]
    fault = "does not pass the machines in order, as the jobs of a flow shop do"
    refuse([f"line {line} {fault}" for line in odd], advice="")
    times = [row[1::2] for row in rows]
    note = "OR-Library's layout: one line per job, in pairs of machine and time."
    if reldue is None:
        return Instance(times, notes=[note])
    columns = np.array(_numbers(body[reldue + 1 :], n, 4, negative=True)).T
    defaults = np.array([[0], [np.inf], [0], [1]])
    release, due, _, weights = np.where(columns == -1, defaults, columns)
    dates_note = "Reldue rows: release date, due date, an unused number, weight; -1 means none."
    return Instance(times, due, release, weights, notes=[note, dates_note])


def _refuse_sections(lines: list[Line]) -> None:
    """Refuse further sections after the jobs, because their data would change the problem."""
    if headings := [" ".join(words[:3]) for _, words in lines if words[0][0].isalpha()]:
        raise InputError(
            f"After the jobs it has {abridged(headings)}, which is not supported. To solve the "
            "plain flow shop, delete those lines and the numbers under them."
        )


def _liefooghe(n: int, m: int, lines: list[Line]) -> Instance:
    due = [row[0] for row in _numbers(lines[2::3], n, 1, negative=True)]
    note = "Liefooghe's layout: after sizes and seed, each job's index, due date and times."
    return Instance(_numbers(lines[3::3], n, m), due, notes=[note])


def _vallada(n: int, m: int, lines: list[Line]) -> Instance:
    if len(lines) == n and len(lines[0][1]) == m:
        note = "Two lines give the size; then one line per job."
        return Instance(_numbers(lines, n, m), notes=[note])
    due = _numbers(lines[:1], 1, n, negative=True)[0]
    note = "After the sizes, a line of due dates; then one line per job."
    return Instance(_numbers(lines[1:], n, m), due, notes=[note])
