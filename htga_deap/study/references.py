"""Reference fronts and best known values from the user's files."""

import csv
import math
import shlex
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from htga_deap.errors import InputError, Shortfall, abridged, suggest
from htga_deap.flowshop.lower_bounds import lower_bounds
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.scope import scope_of
from htga_deap.output.text import number
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.source import read_bytes
from htga_deap.study.indicators import Reference, nondominated
from htga_deap.study.records import Problem

INSTANCE = "instance"  # the heading by which one file serves many


def given_references(entries: Iterable[str], problems: list[Problem]) -> dict[str, Reference]:
    """By the problem's name. Each entry is [INSTANCE=]FILE."""
    references: dict[str, Reference] = {}
    for entry in entries:
        served, file = _served(entry, problems)
        references |= _Table(Path(file).expanduser()).references(served)
    return references


def _served(entry: str, problems: list[Problem]) -> tuple[list[Problem], str]:
    """The problems that it may be for, and its file."""
    by_name = {problem.name: problem for problem in problems}
    if named := [name for name in by_name if entry.startswith(f"{name}=")]:
        name = max(named, key=len)
        return [by_name[name]], entry.removeprefix(f"{name}=")
    if "=" in entry and not Path(entry).expanduser().exists():
        name = entry.partition("=")[0]
        raise InputError(f"--reference: no instance is called {name}. {suggest(name, by_name)}")
    return problems, entry


class _Table:
    """A column an objective: under their names, or else the first ones."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._rows = [row for row in _rows(file) if any(row)]
        has_headings = bool(self._rows) and self._rows[0][0][:1].isalpha()
        self._headings = list(map(_plain, self._rows.pop(0))) if has_headings else []

    def references(self, problems: list[Problem]) -> dict[str, Reference]:
        if INSTANCE not in self._headings:
            if len(problems) > 1:
                example = shlex.quote(f"{problems[0].name}={self._file}")
                raise InputError(
                    f"Say which instance {self._file} is for, as in --reference "
                    f"{example}, or in a column {INSTANCE}."
                )
            return {problems[0].name: self._reference(problems[0], self._rows)}
        column = self._headings.index(INSTANCE)
        references = {}
        for problem in problems:
            names = [problem.name], [Path(problem.name).stem]
            if rows := [row for row in self._rows if row[column : column + 1] in names]:
                references[problem.name] = self._reference(problem, rows)
        if not references:
            raise InputError(
                f"{self._file} lists none of the instances. Name them as the report does, such "
                f"as {problems[0].name}."
            )
        if lacking := [problem.name for problem in problems if problem.name not in references]:
            words = (
                f"{self._file} does not list {abridged(lacking)}, so it is no reference for that."
            )
            warnings.warn(words, Shortfall, stacklevel=1)
        return references

    def _reference(self, problem: Problem, rows: list[list[str]]) -> Reference:
        columns = self._columns(problem.objectives)
        if not rows:
            raise InputError(f"{self._file} holds no point. Give it a line for each.")
        points = [self._point(row, columns, problem) for row in rows]
        if len(columns) == 1 and not self._headings and any(row[1:] for row in rows):
            raise InputError(
                f"{self._file} has several cells in a line. Give one number, with a decimal "
                f"point, or head its column {problem.objectives[0]}."
            )
        self._doubt_the_impossible(np.min(points, axis=0), problem)
        what = "value" if len(columns) == 1 else "front"
        return Reference(nondominated(np.array(points)), f"the {what} in {self._file}")

    def _doubt_the_impossible(self, bests: Iterable[float], problem: Problem) -> None:
        bounds = lower_bounds(problem.instance, problem.objectives)
        for name, best, bound in zip(problem.objectives, bests, bounds, strict=True):
            if best < bound:
                words = (
                    f"{self._file} gives {problem.name} the {name} {number(best)}, but a lower "
                    f"bound for {scope_of(problem.instance).schedules} is {number(bound)}. "
                    "Is it for other data, or in another unit?"
                )
                warnings.warn(words, Shortfall, stacklevel=1)

    def _point(self, row: list[str], columns: list[int], problem: Problem) -> list[float]:
        with suppress(ValueError, IndexError):
            point = [float(row[column]) for column in columns]
            if all(map(math.isfinite, point)):
                return point
        raise InputError(
            f"{self._file} has the line {' '.join(row)[:60]!r}. Each needs plain numbers, with a "
            f"decimal point, for {', '.join(problem.objectives)}."
        )

    def _columns(self, objectives: tuple[str, ...]) -> list[int]:
        wanted = list(map(_plain, objectives))
        if set(wanted) <= set(self._headings):
            return [self._headings.index(name) for name in wanted]
        if set(self._headings) & {INSTANCE, *BUILT_IN}:
            raise InputError(
                f"{self._file} needs a column for each objective, headed {', '.join(objectives)}."
            )
        if self._headings and len(objectives) > 1:
            pairs = zip(self._headings, objectives, strict=False)
            taken = ", ".join(f"{heading} as {name}" for heading, name in pairs)
            words = f"{self._file} names no objectives, so its columns are read in turn: {taken}."
            warnings.warn(words, Shortfall, stacklevel=1)
        return list(range(len(objectives)))


def _plain(heading: str) -> str:
    return "_".join(heading.casefold().split())


def _rows(file: Path) -> list[list[str]]:
    """Cells stand between commas, or else between semicolons, tabs or spaces."""
    lines = [line for line in decode(read_bytes(file), None)[0].split("\n") if line.strip()]
    separator = next((mark for mark in ",;\t" if lines and mark in lines[0]), None)
    if separator is None:
        return [line.split() for line in lines]
    try:
        return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    except csv.Error as error:
        raise InputError(f"{file} is no sound CSV ({error}). Save it again.") from None
