"""Reading reference fronts and best known values from the files given with ``--reference``."""

import csv
import math
import shlex
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from htga_deap.errors import InputError, QualityWarning, abridged, suggest
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.output.text import number
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.source import read_bytes
from htga_deap.study.indicators import Reference, nondominated
from htga_deap.study.records import Problem

INSTANCE_COLUMN = "instance"  # with this column, one file can cover many instances


def given_references(entries: Iterable[str], problems: list[Problem]) -> dict[str, Reference]:
    """Read the user's reference files, and return the references by problem name.

    Args:
        entries: The values of ``--reference``, each of the form [INSTANCE=]FILE.
        problems: All problems of the study.
    """
    references: dict[str, Reference] = {}
    for entry in entries:
        candidates, file = _parse_entry(entry, problems)
        references |= _ReferenceFile(Path(file).expanduser()).references(candidates)
    return references


def _parse_entry(entry: str, problems: list[Problem]) -> tuple[list[Problem], str]:
    """Return the problems that an entry can apply to, and the path of its file."""
    by_name = {problem.name: problem for problem in problems}
    if matching := [name for name in by_name if entry.startswith(f"{name}=")]:
        name = max(matching, key=len)
        return [by_name[name]], entry.removeprefix(f"{name}=")
    if "=" in entry and not Path(entry).expanduser().exists():
        name = entry.partition("=")[0]
        raise InputError(f"--reference: no instance is called {name}. {suggest(name, by_name)}")
    return problems, entry


class _ReferenceFile:
    """A file with one row per point and one column per objective.

    Columns are matched to objectives by heading, or by position if the headings name no objective.
    """

    def __init__(self, file: Path) -> None:
        self._file = file
        self._rows = [row for row in _rows(file) if any(row)]
        has_headings = bool(self._rows) and self._rows[0][0][:1].isalpha()
        self._headings = list(map(_normalise_heading, self._rows.pop(0))) if has_headings else []

    def references(self, problems: list[Problem]) -> dict[str, Reference]:
        """Return the reference of each problem that the file covers, by problem name."""
        if INSTANCE_COLUMN not in self._headings:
            if len(problems) > 1:
                example = shlex.quote(f"{problems[0].name}={self._file}")
                raise InputError(
                    f"Say which instance {self._file} is for, as in --reference "
                    f"{example}, or add a column headed {INSTANCE_COLUMN}."
                )
            return {problems[0].name: self._reference(problems[0], self._rows)}
        column = self._headings.index(INSTANCE_COLUMN)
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
        if unlisted := [problem.name for problem in problems if problem.name not in references]:
            message = (
                f"{self._file} does not list {abridged(unlisted)}. "
                "Unlisted instances keep their default reference."
            )
            warnings.warn(message, QualityWarning, stacklevel=1)
        return references

    def _reference(self, problem: Problem, rows: list[list[str]]) -> Reference:
        columns = self._columns(problem.objectives)
        if not rows:
            raise InputError(f"{self._file} contains no points. Write one point per line.")
        points = [self._point(row, columns, problem) for row in rows]
        if len(columns) == 1 and not self._headings and any(row[1:] for row in rows):
            raise InputError(
                f"{self._file} has several cells in a line, but there is only one objective. Write "
                "one number per line (4.5, not 4,5), or give the column to use the heading "
                f"{problem.objectives[0]}."
            )
        self._warn_if_below_bounds(np.min(points, axis=0), problem)
        what = "value" if len(columns) == 1 else "front"
        return Reference(nondominated(np.array(points)), f"the {what} in {self._file}")

    def _warn_if_below_bounds(self, bests: Iterable[float], problem: Problem) -> None:
        bounds = lower_bounds(problem.instance, problem.objectives)
        schedules = decoder_for(problem.instance).scope.schedules
        for name, best, bound in zip(problem.objectives, bests, bounds, strict=True):
            if best < bound:
                message = (
                    f"{self._file} has {name} = {number(best)} for {problem.name}, but a lower "
                    f"bound for {schedules} is {number(bound)}. "
                    "Is the file for other data, or in another unit?"
                )
                warnings.warn(message, QualityWarning, stacklevel=1)

    def _point(self, row: list[str], columns: list[int], problem: Problem) -> list[float]:
        with suppress(ValueError, IndexError):
            point = [float(row[column]) for column in columns]
            if all(map(math.isfinite, point)):
                return point
        raise InputError(
            f"{self._file} has the line {' '.join(row)[:60]!r}. Each line needs plain numbers, "
            f"with a decimal point, for {', '.join(problem.objectives)}."
        )

    def _columns(self, objectives: tuple[str, ...]) -> list[int]:
        """Return the column index of each objective."""
        wanted = list(map(_normalise_heading, objectives))
        if set(wanted) <= set(self._headings):
            return [self._headings.index(name) for name in wanted]
        if set(self._headings) & {INSTANCE_COLUMN, *BUILT_IN}:
            raise InputError(
                f"{self._file} needs a column for each objective, headed {', '.join(objectives)}."
            )
        if self._headings and len(objectives) > 1:
            pairs = zip(self._headings, objectives, strict=False)
            taken = ", ".join(f"{heading} as {name}" for heading, name in pairs)
            message = (
                f"{self._file} names no objectives, so its columns are read in order: {taken}."
            )
            warnings.warn(message, QualityWarning, stacklevel=1)
        return list(range(len(objectives)))


def _normalise_heading(heading: str) -> str:
    return "_".join(heading.casefold().split())


def _rows(file: Path) -> list[list[str]]:
    """Return the cells of each line. The separator is a comma, else a semicolon, tab or space."""
    lines = [line for line in decode(read_bytes(file), None)[0].split("\n") if line.strip()]
    separator = next((mark for mark in ",;\t" if lines and mark in lines[0]), None)
    if separator is None:
        return [line.split() for line in lines]
    try:
        return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    except csv.Error as error:
        raise InputError(f"{file} is not valid CSV ({error}). Save it again.") from None
