"""The result of a search, and its file format, result.json."""

import json
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import DamagedFile, InputError, check_choice
from htga_deap.files import write_atomically
from htga_deap.flowshop.custom.code_version import CodeVersion
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.solution import fault_in
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, DUE_DATES
from htga_deap.flowshop.plan import Operation, Plan
from htga_deap.plugins import jsonable
from htga_deap.results import checkpoint, front_check
from htga_deap.results.migration import PLAIN_SHOP, migrated
from htga_deap.results.point import Point as Point
from htga_deap.results.point import point_from_dict, point_to_dict, solutions_of_points
from htga_deap.results.stored import read_versioned
from htga_deap.results.stored_shop import in_stored_shop, shop_to_dict
from htga_deap.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 4
LONG_CHECK_SECONDS = 10  # for checking a front whose checksums are missing or do not match
_RESTORE_ADVICE = "Restore the original file, or run the search again."
_SCALAR_FIELDS = (
    "seed",
    "generations",
    "evaluations",
    "seconds",
    "stopped_by",
    "version",
    "run_id",
)


@dataclass(frozen=True, eq=False)
class Result:
    """The Pareto front that a search found, with its problem, its settings and its statistics.

    Get one from ``solve`` or ``Result.load``. Look through ``front``, choose a point, and pass it
    to ``timetable`` or ``plot_gantt``.

    Attributes:
        instance: The jobs, in the shop in which they were scheduled.
        objectives: The names of the objectives, in the order of each point's values.
        front: The nondominated points, sorted by the first objective.
        seed: The seed of the random numbers, whether it was given or drawn.
        generations: The number of finished generations.
        evaluations: The number of complete sequences that were evaluated.
        seconds: The search time, which does not include compilation.
        stopped_by: Why the search ended: "generations", "seconds", "evaluations", "stop_rule",
            "callback" or "interrupt".
        settings: The complete settings, including defaults.
        history: A dict for the last generation and for each one whose number has at most two
            significant digits (0 to 100, 110, 120, ...). Its keys are "generation", "evaluations",
            "seconds", "points" (the front's size), "best" (the best value of each objective) and
            "found" (the values that were new on the front).
        version: The version of htga-deap that ran the search.
        run_id: The id by which a repeated sweep recognises this run, or None.
        bounds: For each objective, a lower bound or None. A bound holds for the schedules that the
            run's encoding can express. With the default one in a permutation flow shop, for
            example, it does not cover schedules in which jobs overtake. Older files hold none.
        code_version: What identifies the code of any user-defined objectives and shop, so that
            edits to it can be detected. Older files hold none.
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
    run_id: str | None = field(default=None, repr=False)
    bounds: tuple[float | None, ...] = field(default=(), repr=False)
    code_version: CodeVersion | None = field(default=None, repr=False)

    @property
    def proved(self) -> tuple[str, ...]:
        """The objectives whose best value equals their bound, so that no solution is better."""
        bests = map(min, zip(*(point.values for point in self.front), strict=True))
        rows = zip(self.objectives, bests, self.bounds, strict=False)
        return tuple(name for name, best, bound in rows if best == bound)

    def point(self, which: Point | int | str = "balanced") -> Point:
        """Return one point of the front.

        Args:
            which: An index into ``front``, a ``Point`` (which is returned as it is), or a name.
                "fastest" is the point with the lowest makespan. "punctual" has the lowest
                tardiness, as measured by the run's first built-in tardiness objective, or by
                maximum tardiness if the run has none. "balanced" is the point nearest to the ideal
                point, which has the best value of every objective, after each objective is scaled
                to its range on the front.
        """
        if isinstance(which, Point):
            return which
        if not isinstance(which, str):
            return self.front[which]
        if check_choice("The point", which, ("balanced", "fastest", "punctual")) == "balanced":
            return self.front[balanced_row(front_values(self))]
        return self._best_in("makespan" if which == "fastest" else self._tardiness_objective())

    def _tardiness_objective(self) -> str:
        """Return the first built-in objective that measures tardiness, or else max_tardiness."""
        for objective in map(BUILT_IN.get, self.objectives):
            if objective and objective.needs is DUE_DATES and objective.regular:
                return objective.name
        return "max_tardiness"

    def _best_in(self, name: str) -> Point:
        """Return the best point in a built-in objective, which need not be one of the run's."""
        if name in self.objectives:
            return min(self.front, key=lambda point: point.values[self.objectives.index(name)])
        values = value_table(
            self.instance, resolve_objectives(self.instance, name), front_orders(self)
        )
        return self.front[int(values.argmin())]

    def timetable(self, point: Point | int | str = "balanced") -> list[Operation]:
        """Return the operations of one schedule, each with its job, machine, start and end.

        Skipped operations are left out. ``pandas.DataFrame`` accepts the list.

        Args:
            point: The schedule, in any form that ``Result.point`` accepts.
        """
        return list(plan_of(self, point).operations())

    def plot_front(self) -> "Figure":
        """Return a Matplotlib figure of the front."""
        from htga_deap.output.plots import front_figure

        return front_figure(self)

    def plot_gantt(self, point: Point | int | str = "balanced") -> "Figure":
        """Return a Matplotlib figure with the Gantt chart of one schedule.

        Args:
            point: The schedule, in any form that ``Result.point`` accepts.
        """
        from htga_deap.output.gantt.figure import gantt_figure

        return gantt_figure(plan_of(self, point))

    def _repr_html_(self) -> str:
        from htga_deap.output.report import notebook_html

        return notebook_html(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON. The file includes the instance, so it needs no other file.

        Args:
            path: A file name ending in .json, or a folder in which to write result.json. Missing
                folders are created, and an existing file is replaced.
        """
        file = _result_file(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(file, result_json(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a result that this or an earlier release has saved, and check its front.

        Args:
            path: A saved file, or a folder that contains result.json.

        Raises:
            InputError: If the file is missing, damaged or in a later format, or if a point does
                not pass the check.
        """
        file = _result_file(path)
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
                front=[*map(point_from_dict, stored["front"])],
                settings=migrated(dict(stored["settings"]), stored["format"]),
                history=list(stored["history"]),
                bounds=tuple(stored.get("bounds", ())),
                code_version=CodeVersion.from_stored(stored.get("code_version")),
                **{name: stored[name] for name in _SCALAR_FIELDS},
            )
            if result._is_well_formed():
                _check_fingerprint(result.instance, stored["fingerprint"])
                _check_stored_front(result, stored.get("checksums"))
                return result
        except (front_check.WrongPoint, _Edited) as fault:
            raise DamagedFile(
                f"{file} was edited or is damaged: {fault}. {_RESTORE_ADVICE}"
            ) from None
        except (LookupError, TypeError, ValueError, AttributeError):
            pass
        raise DamagedFile(f"{file} is damaged, or is not a result of htga. Run the search again.")

    def _is_well_formed(self) -> bool:
        """Return whether the loaded fields have the right types and shapes."""
        values = front_values(self)
        counts = self.seed, self.generations, self.evaluations
        return (
            values.shape == (len(self.front), len(self.objectives))
            and bool(np.isfinite(values).all())
            and all(isinstance(count, int) for count in counts)
            and all(isinstance(bound, int | float | None) for bound in self.bounds)
            and 0 <= self.seconds < np.inf
            and all(isinstance(name, str) for name in (*self.objectives, self.stopped_by))
            and all(isinstance(value, int | float) for p in self.front for value in p.values)
        )


def plan_of(result: Result, which: Point | int | str) -> Plan:
    """Return the checked plan of a point. For a point on the front, the values are checked too.

    Args:
        result: The result that holds the instance.
        which: The point, as for ``Result.point``.
    """
    point = result.point(which)
    decoder = decoder_for(result.instance)
    if point not in result.front:
        return decoder.plan(_checked_solution(result.instance, point))
    row = result.front.index(point)
    plan = decoder.plan(_checked_solution(result.instance, result.front[row]))
    try:
        values = np.array([point.values], float)
        front_check.check_values(plan, result.objectives, values, np.array([row]))
    except front_check.WrongPoint as fault:
        raise DamagedFile(
            f"The result was edited or is damaged: {fault}. {_RESTORE_ADVICE}"
        ) from None
    return plan


def _checked_solution(instance: Instance, point: Point) -> NDArray[np.int64]:
    """Return the solution of any point, or raise InputError if it does not fit the instance."""
    order = instance.order_of(point.sequence)
    if point.machine_sequences is None:
        return order
    try:
        solution = solutions_of_points(instance, [point])[0]
    except KeyError as error:
        raise InputError(f"The point is for another problem: {error} does not match.") from None
    if fault := fault_in(solution, instance):
        raise InputError(f"The point is for another problem: {fault}.")
    return solution


class _Edited(Exception):
    """A stored result contradicts itself. The message is a clause that says where."""


def _check_fingerprint(instance: Instance, stored: str) -> None:
    """Raise ``_Edited`` unless a loaded instance has the stored fingerprint."""
    if instance.shop.custom and instance.shop.pinned:
        # The fingerprint of a user-defined shop hashes the timetable of the input's own sequence,
        # but a result holds only sequences that begin with the pins. So it cannot be recomputed.
        vars(instance)["fingerprint"] = str(stored)
    if instance.fingerprint != stored:
        raise _Edited("its jobs or its shop do not match its fingerprint")


def _check_stored_front(result: Result, checksums: list[str] | None) -> None:
    """Raise an error for a wrong, edited or added point, or an edited bound.

    Deleting points is allowed.
    """
    jobs = sorted(result.instance.jobs)
    for number, point in enumerate(result.front, 1):
        if sorted(point.sequence) != jobs:
            raise _Edited(f"point {number} does not have each job exactly once")
        if (point.machine_sequences is not None) != result.instance.shop.has_machine_sequences:
            raise _Edited(f"point {number} does not match the run's encoding")
    *found, of_bounds = _checksums(result)
    known = {*found, of_bounds} if checksums is None else set(checksums)
    edited = [row for row, checksum in enumerate(found) if checksum not in known]
    seconds = front_check.allowed_seconds(result.seconds)
    if checksums is None or edited:  # the longer check usually names the wrong value
        seconds = max(seconds, LONG_CHECK_SECONDS)
    # A user-defined shop has no stored timetable against which to check an edited sequence.
    if not (edited and result.instance.shop.custom):
        orders, values = front_orders(result), front_values(result)
        front_check.check_front(result.instance, result.objectives, orders, values, seconds)
    if edited:
        raise _Edited(f"point {edited[0] + 1} does not match its checksum")
    if of_bounds not in known:
        raise _Edited("its bounds do not match their checksum")


def _checksums(result: Result) -> list[str]:
    """Return a checksum of each point's sequence and values, followed by one of the bounds.

    They show the edits that ``check_front`` cannot see: to the values of a user-defined objective,
    to the points that it skips, and to a bound, which would make a false proof of optimality.
    """
    points = np.hstack([front_orders(result), front_values(result)])
    bounds = np.array([-np.inf if bound is None else bound for bound in result.bounds], float)
    # Adding 0.0 turns -0.0 into 0.0.
    return [f"{zlib.crc32((row + 0.0).astype('<f8').tobytes()):08x}" for row in (*points, bounds)]


def _lowest_format(result: Result) -> int:
    """Return the oldest format that can hold the result, so that more releases can open it."""
    return 4 if result.instance.shop.needs_format_4 else 3


def result_json(result: Result) -> str:
    """Return the text of result.json for ``result``, with one line per top-level key."""
    stored = {
        "format": _lowest_format(result),
        "objectives": result.objectives,
        **{name: getattr(result, name) for name in _SCALAR_FIELDS},
        "bounds": result.bounds,
        "proved": result.proved,
        "fingerprint": result.instance.fingerprint,
        "code_version": result.code_version,
        "front": [*map(point_to_dict, result.front)],
        "checksums": _checksums(result),
        "settings": result.settings,
        "instance": result.instance.to_dict(),
        "shop": shop_to_dict(result.instance, front_orders(result)),
        "history": result.history,
    }
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, default=jsonable)}" for key, value in stored.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def front_orders(result: Result) -> NDArray[np.int64]:
    """Return the solutions on the front of ``result``, with one row per point."""
    return solutions_of_points(result.instance, result.front)


def front_values(result: Result) -> NDArray[np.float64]:
    """Return the objective values of the front, with one row per point.

    Args:
        result: The result that holds the front.
    """
    return np.array([point.values for point in result.front], float)


def balanced_row(values: NDArray[np.float64]) -> int:
    """Return the index of the point nearest to the ideal point, with objectives scaled to 0..1.

    Args:
        values: The objective values of a front, with one row per point.
    """
    spans = np.ptp(values, axis=0)
    scaled = (values - values.min(axis=0)) / np.where(spans, spans, 1)
    return int((scaled**2).sum(axis=1).argmin())


def _has_only_a_checkpoint(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / checkpoint.NAME).exists() and not (folder / "result.json").exists()
    return False


def _result_file(path: str | os.PathLike[str]) -> Path:
    given = Path(path).expanduser()
    return given if given.suffix == ".json" or given.is_file() else given / "result.json"
