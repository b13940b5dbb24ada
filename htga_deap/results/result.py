"""What a search found."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import DamagedFile, InputError, one_of
from htga_deap.files import write_whole
from htga_deap.flowshop.custom.code_version import CodeVersion
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, DUE_DATES
from htga_deap.flowshop.plan import Operation, Plan
from htga_deap.plugins import jsonable
from htga_deap.results import checkpoint, front_check
from htga_deap.results.migration import PLAIN_SHOP, migrated
from htga_deap.results.stored import read_versioned
from htga_deap.results.stored_shop import in_stored_shop, shop_to_dict
from htga_deap.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 3
CHECK_WITHOUT_CHECKSUMS = 10  # seconds allowed for checking the front of an older file
_RESTORE = "Restore the original file, or run the search again."
_PLAIN = ("seed", "generations", "evaluations", "seconds", "stopped_by", "version", "run_id")


class Point(NamedTuple):
    """Objective values in the user's units, and job names, first job first."""

    values: tuple[float, ...]
    sequence: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Result:
    """``front`` is sorted by the first objective.

    Where a method takes a point, give a ``Point``, an index into ``front``, or one of
    ``"balanced"``, ``"fastest"`` and ``"punctual"``.
    """

    instance: Instance
    objectives: tuple[str, ...]
    front: list[Point] = field(repr=False)
    seed: int
    generations: int
    evaluations: int
    seconds: float
    stopped_by: str
    settings: dict[str, Any] = field(repr=False)
    history: list[dict[str, Any]] = field(repr=False)
    version: str = field(default=VERSION, repr=False)
    run_id: str | None = field(default=None, repr=False)  # how a sweep knows the run again
    #: For each objective, a lower bound or None. It covers the schedules that a job sequence gives
    #: in this shop, and not, for example, those with overtaking. Older files hold no bounds.
    bounds: tuple[float | None, ...] = field(default=(), repr=False)
    #: Evidence on the user's objectives and shop, if there are any. Older files hold none.
    code_version: CodeVersion | None = field(default=None, repr=False)

    @property
    def proved(self) -> tuple[str, ...]:
        """The objectives whose best value equals its bound, so that no job sequence is better."""
        bests = map(min, zip(*(point.values for point in self.front), strict=True))
        rows = zip(self.objectives, bests, self.bounds, strict=False)
        return tuple(name for name, best, bound in rows if best == bound)

    def point(self, which: Point | int | str = "balanced") -> Point:
        """Balanced is nearest to the best of every objective, each scaled to the front's range."""
        if isinstance(which, Point):
            return which
        if not isinstance(which, str):
            return self.front[which]
        if one_of("The point", which, ("balanced", "fastest", "punctual")) == "balanced":
            return self.front[balanced_row(front_values(self))]
        return self._best_in("makespan" if which == "fastest" else self._lateness())

    def _lateness(self) -> str:
        """The first objective that is about being late."""
        for objective in map(BUILT_IN.get, self.objectives):
            if objective and objective.needs is DUE_DATES and objective.regular:
                return objective.name
        return "max_tardiness"

    def _best_in(self, name: str) -> Point:
        if name in self.objectives:
            return min(self.front, key=lambda point: point.values[self.objectives.index(name)])
        values = value_table(
            self.instance, resolve_objectives(self.instance, name), front_orders(self)
        )
        return self.front[int(values.argmin())]

    def timetable(self, point: Point | int | str = "balanced") -> list[Operation]:
        """Start and end of every operation."""
        return list(plan_of(self, point).operations())

    def plot_front(self) -> "Figure":
        from htga_deap.output.plots import front_figure

        return front_figure(self)

    def plot_gantt(self, point: Point | int | str = "balanced") -> "Figure":
        from htga_deap.output.gantt import gantt_figure

        return gantt_figure(plan_of(self, point))

    def _repr_html_(self) -> str:
        from htga_deap.output.report import notebook_html

        return notebook_html(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file ending in .json, or else result.json in a folder."""
        file = _file(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        write_whole(file, result_json(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a saved file, or the result.json in a folder."""
        file = _file(path)
        if file.name == "result.json" and _has_only_a_checkpoint(file.parent):
            raise InputError(
                f"The run in {file.parent} has a checkpoint but no result yet. Finish it with "
                "htga resume=FOLDER."
            )
        stored = read_versioned(file, "result", FORMAT)
        try:
            if stored["format"] == 1:
                stored["shop"] = PLAIN_SHOP
            result = Result(
                instance=in_stored_shop(Instance.from_dict(stored["instance"]), stored["shop"]),
                objectives=tuple(stored["objectives"]),
                front=[Point(tuple(p["values"]), tuple(p["sequence"])) for p in stored["front"]],
                settings=migrated(dict(stored["settings"]), stored["format"]),
                history=list(stored["history"]),
                bounds=tuple(stored.get("bounds", ())),
                code_version=CodeVersion.from_stored(stored.get("code_version")),
                **{name: stored[name] for name in _PLAIN},
            )
            if result._is_sound() and result.instance.fingerprint == stored["fingerprint"]:
                _check_stored_front(result, stored.get("checksums"))
                return result
        except front_check.WrongPoint as fault:
            raise DamagedFile(f"{file} was edited or is damaged: {fault}. {_RESTORE}") from None
        except (LookupError, TypeError, ValueError, AttributeError):
            pass
        raise DamagedFile(f"{file} is damaged, or is not a result of htga. Run the search again.")

    def _is_sound(self) -> bool:
        values = front_values(self)
        counts = self.seed, self.generations, self.evaluations
        jobs = set(self.instance.jobs)
        return (
            values.shape == (len(self.front), len(self.objectives))
            and bool(np.isfinite(values).all())
            and all(isinstance(count, int) for count in counts)
            and all(isinstance(bound, int | float | None) for bound in self.bounds)
            and 0 <= self.seconds < np.inf
            and all(isinstance(name, str) for name in (*self.objectives, self.stopped_by))
            and all(len(p.sequence) == len(jobs) and set(p.sequence) == jobs for p in self.front)
        )


def plan_of(result: Result, which: Point | int | str) -> Plan:
    """Return the plan of a point, after checking it and, if the front holds it, its values.

    Args:
        result: The result that holds the instance.
        which: The point, as for ``Result.point``.
    """
    point = result.point(which)
    plan = decoder_for(result.instance).plan(result.instance.order_of(point.sequence))
    if point in result.front:
        values = np.array([point.values], float)
        rows = np.array([result.front.index(point)])
        try:
            front_check.check_values(plan, result.objectives, values, rows)
        except front_check.WrongPoint as fault:
            raise DamagedFile(f"The result was edited or is damaged: {fault}. {_RESTORE}") from None
    return plan


def _check_stored_front(result: Result, checksums: list[str] | None) -> None:
    """Raise ``WrongPoint`` if a point fails. A file may have lost points, but not gained any."""
    orders = front_orders(result)
    values = front_values(result)
    found = front_check.point_checksums(orders, values)
    known = set(found if checksums is None else checksums)
    edited = [row for row, checksum in enumerate(found) if checksum not in known]
    seconds = front_check.allowed_seconds(result.seconds)
    if checksums is None or edited:  # the longer check usually names the wrong value
        seconds = max(seconds, CHECK_WITHOUT_CHECKSUMS)
    front_check.check_front(result.instance, result.objectives, orders, values, seconds)
    if edited:
        raise front_check.WrongPoint(f"point {edited[0] + 1} does not match its checksum")


def result_json(result: Result) -> str:
    """The text of result.json, with a line for each key."""
    orders = front_orders(result)
    stored = {
        "format": FORMAT,
        "objectives": result.objectives,
        **{name: getattr(result, name) for name in _PLAIN},
        "bounds": result.bounds,
        "proved": result.proved,
        "fingerprint": result.instance.fingerprint,
        "code_version": result.code_version,
        "front": [point._asdict() for point in result.front],
        "checksums": front_check.point_checksums(orders, front_values(result)),
        "settings": result.settings,
        "instance": result.instance.to_dict(),
        "shop": shop_to_dict(result.instance, orders),
        "history": result.history,
    }
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, default=jsonable)}" for key, value in stored.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def front_orders(result: Result) -> NDArray[np.int64]:
    """The sequences of the front as the jobs' rows, with a row for each point."""
    rows = {job: row for row, job in enumerate(result.instance.jobs)}
    return np.array([[rows[job] for job in point.sequence] for point in result.front], np.int64)


def front_values(result: Result) -> NDArray[np.float64]:
    """Return the objective values of the front, with one row per point.

    Args:
        result: The result that holds the front.
    """
    return np.array([point.values for point in result.front], float)


def balanced_row(values: NDArray[np.float64]) -> int:
    spans = np.ptp(values, axis=0)
    scaled = (values - values.min(axis=0)) / np.where(spans, spans, 1)
    return int((scaled**2).sum(axis=1).argmin())


def _has_only_a_checkpoint(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / checkpoint.NAME).exists() and not (folder / "result.json").exists()
    return False


def _file(path: str | os.PathLike[str]) -> Path:
    given = Path(path).expanduser()
    return given if given.suffix == ".json" or given.is_file() else given / "result.json"
