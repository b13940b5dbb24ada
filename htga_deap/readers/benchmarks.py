"""The layouts of published benchmark files, told apart by their content."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.flowshop.shop import Setups, Shop, check_setup_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Unsure
from htga_deap.readers.shop.machines import checked_counts
from htga_deap.readers.tables.table import refuse

Line = tuple[int, list[str]]  # its number and its words
Reader = Callable[[str], Instance]  # given the instance's name
MOST_PARALLEL = 10  # machines at a stage, in the published files
SSD = re.compile(r"(?im)^[ \t]*SSD[ \t]*$")
RELDUE = re.compile(r"(?im)^[ \t]*Reldue\b")
MACHINE = re.compile(r"(?im)^[ \t]*M([0-9]{1,4})[ \t]*$")


def benchmark_instances(text: str, options: ReadOptions) -> dict[str, Reader] | None:
    """A reader for each instance in the file, by name; None if it is in no such layout."""
    top = [line.split() for line in text[:20_000].split("\n") if line.strip()]
    taillard = re.search(r"(?im)^\s*number of jobs\W+number of machines", text[:20_000])
    library = re.search(r"(?m)^ *\+{5,}\s+instance +\S+\s*$", text[:20_000]) or re.match(
        r"\s*instance +\S+\s+\+{5}", text
    )
    sized = (
        len(top) > 1
        and len(top[0]) <= 5
        and all(map(str.isdecimal, top[0]))
        and options.header is None
    )
    if not (taillard or library or sized):
        return None
    ssd = None if taillard or library else SSD.search(text)
    if ssd:
        return {"1": partial(_with_setups, text, ssd.end())}
    lines = _lines(text)
    if taillard:
        parts = _parts(
            lines, lambda words: " ".join(words[:3]).lower().startswith("number of jobs")
        )
        return {str(k): partial(_taillard, part[1:]) for k, part in enumerate(parts, 1)}
    if library:
        parts = _parts(lines, lambda words: len(words) == 2 and words[0] == "instance")
        return {part[0][1][1]: partial(_or_library, part[1:]) for part in parts}
    reader = _after_sizes(lines, options)
    return reader and {"1": reader}


def _lines(text: str, first: int = 1) -> list[Line]:
    numbered = enumerate(text.split("\n"), first)
    return [(number, words) for number, line in numbered if (words := line.split())]


def _parts(lines: list[Line], begins: Callable[[list[str]], bool]) -> list[list[Line]]:
    starts = [place for place, (_, words) in enumerate(lines) if begins(words)]
    return [lines[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _numbers(lines: list[Line], count: int, width: int, negative: bool = False) -> list[list[int]]:
    """``count`` lines of ``width`` whole numbers."""
    problems = []
    for number, words in lines:
        if len(words) != width:
            problems.append(f"line {number} has {len(words)} numbers, where {width} belong")
        elif not all(map(str.isdecimal, words)):
            sign = "-" if negative else ""
            bad = [(k, w) for k, w in enumerate(words, 1) if not w.removeprefix(sign).isdecimal()]
            problems += [
                f"line {number}, column {k}: {word!r} is no whole number, zero or more"
                for k, word in bad
            ]
    if len(lines) != count:
        problems.append(
            f"there are {len(lines)} lines of numbers, where the stated size needs {count}"
        )
    refuse(problems, cure="")
    return [[*map(int, words)] for _, words in lines]


def _size(lines: list[Line]) -> tuple[int, int]:
    if not lines or len(lines[0][1]) < 2 or not all(map(str.isdecimal, lines[0][1][:2])):
        raise InputError("The line with the numbers of jobs and machines is missing. Add it.")
    n, m = map(int, lines[0][1][:2])
    check_size(n, m)
    return n, m


def _taillard(lines: list[Line], name: str) -> Instance:
    n, m = _size(lines)
    rows = _numbers([line for line in lines[1:] if line[1][0].lower() != "processing"], m, n)
    return Instance(
        list(zip(*rows, strict=True)), name=name, notes=["Taillard's layout: a line a machine."]
    )


def _or_library(lines: list[Line], name: str) -> Instance:
    lines = [line for line in lines if not line[1][0].startswith("+++")]
    first = next(
        (k for k, (_, words) in enumerate(lines) if len(words) == 2 and "".join(words).isdecimal()),
        0,
    )
    return _pairs(lines[first:], name)


def _after_sizes(lines: list[Line], options: ReadOptions) -> Reader | None:
    """Files that begin with the numbers of jobs and machines."""
    widths = [len(words) for _, words in lines]
    if hybrid := _hybrid_reader(lines, options):
        return hybrid
    if widths[:2] == [1, 1] and max(widths) > 1 and lines[1][1][0].isdecimal():
        sizes = [(lines[0][0], lines[0][1] + lines[1][1])]
        n, m = _size(sizes)
        return partial(_liefooghe if widths[2:5] == [1, 1, 1] else _vallada, n, m, lines[2:])
    if widths[0] == 1 or (widths[0] > 2 and widths[0] == widths[1]):
        return None
    n, m = map(int, lines[0][1][:2])
    indices = lines[1][1][::2]
    if widths[1] == 2 * m and (
        widths[1] != n or indices in ([str(k + s) for k in range(m)] for s in (0, 1))
    ):
        return partial(_pairs, lines)
    fits = [
        layout
        for layout, shape in (("jobs", (n, m)), ("machines", (m, n)))
        if shape == (len(lines) - 1, widths[1])
    ]
    layout = _one_layout(fits, n, m, options)
    if not fits and (widths[0] == widths[1] or widths[1] not in (n, m)):
        return None
    by_width = "jobs" if widths[1] == m else "machines"
    return partial(_matrix, lines, layout or next(iter(fits), by_width))


def _hybrid_reader(lines: list[Line], options: ReadOptions) -> Reader | None:
    """For jobs and stages, on one line or two, the machines at each stage, and a table."""
    head = 1 if len(lines[0][1]) == 2 else 2
    sizes = [word for _, words in lines[:head] for word in words]
    if len(lines) < head + 2 or len(sizes) != 2 or not all(map(str.isdecimal, sizes)):
        return None
    n, m = map(int, sizes)
    counts, *table = lines[head:]
    shape = len(table), len(table[0][1])
    fits = [layout for layout, own in (("jobs", (n, m)), ("machines", (m, n))) if own == shape]
    if len(counts[1]) != m or not fits:
        return None
    if len(fits) > 1 and not _are_counts(counts[1], n):  # then they are Vallada's due dates
        return None
    layout = _one_layout(fits, n, m, options) or fits[0]
    return partial(_hybrid, [(lines[0][0], sizes), *table], counts, layout)


def _are_counts(words: list[str], jobs: int) -> bool:
    return all(word.isdecimal() and 1 <= int(word) <= min(jobs, MOST_PARALLEL) for word in words)


def _one_layout(fits: list[str], n: int, m: int, options: ReadOptions) -> str | None:
    if len(fits) > 1 and not options.layout:
        question = (
            f"Is a line of this {n} x {m} table a job or a machine? Say read.layout=jobs or "
            "read.layout=machines."
        )
        raise Unsure(Doubt(question, {"layout": "jobs"}))
    return options.layout


def _hybrid(lines: list[Line], counts: Line, layout: str, name: str) -> Instance:
    instance = _matrix(lines, layout, name)
    instance.notes = [
        f"After the sizes, the machines at each stage; then a line is a {layout[:-1]}."
    ]
    machines = _numbers([counts], 1, len(instance.machines))[0]
    return instance.in_shop(Shop(counts=checked_counts(machines)))


def _matrix(lines: list[Line], layout: str, name: str) -> Instance:
    n, m = _size(lines)
    if n != m and (len(lines) - 1, len(lines[1][1])) == ((m, n) if layout == "jobs" else (n, m)):
        n, m = m, n  # some files state the machines first
    times = (
        _numbers(lines[1:], n, m)
        if layout == "jobs"
        else list(zip(*_numbers(lines[1:], m, n), strict=True))
    )
    return Instance(
        times, name=name, notes=[f"The first line gives the size; then a line is a {layout[:-1]}."]
    )


def _with_setups(text: str, after: int, name: str) -> Instance:
    """Jobs in pairs, with a table a machine from ``after`` on. Those are split one at a time."""
    dates = RELDUE.search(text, after)
    last = dates.start() if dates else len(text)
    jobs = _lines(text[:after])[:-1] + _lines(text[last:], 1 + text.count("\n", 0, last))
    instance = _pairs(jobs, name)
    n, m = instance.times.shape
    check_setup_size(n, n, m)
    headings = list(MACHINE.finditer(text, after))
    if [int(heading[1]) for heading in headings] != list(range(m)):
        raise InputError(f"After SSD it needs the lines M0 to M{m - 1}, each with its table.")
    ends = [*(heading.start() for heading in headings[1:]), last]
    times = np.empty((n, n, m))
    for k, (heading, end) in enumerate(zip(headings, ends, strict=True)):
        first = 1 + text.count("\n", 0, heading.end())
        try:
            times[..., k] = _numbers(
                _without_bounds(_lines(text[heading.end() : end], first)), n, n
            )
        except InputError as error:
            raise InputError(f"The setups under M{k} are not sound. {error}") from None
    setups = Setups(np.arange(n), times, "Setups are by job, from the tables under SSD.")
    return instance.in_shop(Shop(setups=setups))


def _without_bounds(lines: list[Line]) -> list[Line]:
    return [line for line in lines if line[1][0].upper() not in ("LB", "UB")]


def _pairs(lines: list[Line], name: str) -> Instance:
    """A line a job of machine and time pairs; then perhaps 'Reldue' rows, and a lower bound."""
    n, m = _size(lines)
    body = _without_bounds(lines[1:])
    reldue = next((k for k, (_, words) in enumerate(body) if words[0].lower() == "reldue"), None)
    rows = _numbers(body[:reldue], n, 2 * m)
    route = [*range(min(rows[0][0], 1), min(rows[0][0], 1) + m)] if rows and m else []
    refuse(
        [
            f"line {line} does not pass the machines in order, as a flowshop's jobs do"
            for (line, _), row in zip(body, rows, strict=False)
            if row[::2] != route
        ],
        cure="",
    )
    times = [row[1::2] for row in rows]
    note = "OR-Library's layout: a line a job, in pairs of machine and time."
    if reldue is None:
        return Instance(times, name=name, notes=[note])
    release, due, _, weights = zip(*_numbers(body[reldue + 1 :], n, 4, negative=True), strict=True)
    return Instance(
        times,
        [float("inf") if date == -1 else date for date in due],
        [0 if date == -1 else date for date in release],
        [1 if weight == -1 else weight for weight in weights],
        name=name,
        notes=[
            note,
            "Its Reldue rows hold release date, due date and, fourth, the weight; -1 is none.",
        ],
    )


def _liefooghe(n: int, m: int, lines: list[Line], name: str) -> Instance:
    due = [row[0] for row in _numbers(lines[2::3], n, 1, negative=True)]
    note = "Liefooghe's layout: after sizes and seed, each job's index, due date and times."
    return Instance(_numbers(lines[3::3], n, m), due, name=name, notes=[note])


def _vallada(n: int, m: int, lines: list[Line], name: str) -> Instance:
    if len(lines) == n and len(lines[0][1]) == m:
        return Instance(
            _numbers(lines, n, m),
            name=name,
            notes=["Two lines give the size; then a line is a job."],
        )
    due = _numbers(lines[:1], 1, n, negative=True)[0]
    return Instance(
        _numbers(lines[1:], n, m),
        due,
        name=name,
        notes=["After the sizes, a line of due dates; then a line a job."],
    )
