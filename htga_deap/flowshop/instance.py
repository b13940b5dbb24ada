"""A flow shop instance: the jobs, and the shop that they pass through."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from htga_deap.errors import InputError, check_choice, suggest
from htga_deap.flowshop.fingerprint import fingerprint_of
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.machine_data import checked_shop, rounded_shop, shortest_times
from htga_deap.flowshop.machine_ticks import MachineTicks, make_machine_ticks
from htga_deap.flowshop.shop import Machine, Shop, Stage, check_setup_size
from htga_deap.flowshop.ticks import SECONDS as SECONDS
from htga_deap.flowshop.ticks import Ticks as Ticks
from htga_deap.flowshop.ticks import make_ticks, plain

MAX_JOBS = 10_000
MAX_MACHINES = 1_000
MAX_OPERATIONS = 2_000_000


class Instance:
    """A flow shop problem: jobs that visit the same stages in the same order.

    A new instance is a permutation flow shop, unless jobs skip stages. Parallel machines, setup
    times, blocking, no-wait and calendars are added by the ``shop`` argument of ``solve``. To read
    an instance from a file, use ``read_instance``.

    Times may have decimals, and are added exactly. If one needs more than nine decimals and is not
    a simple fraction, all are rounded to six, and ``notes`` says so.

    Args:
        times: The processing times, with one row per job and one column per stage. They are zero
            or more. The column names of a pandas DataFrame are the default for ``machines``.
        due: The due date of each job. A job whose entry is None, NaN or infinity is never late.
            By default no job has a due date.
        release: The release date of each job, before which it cannot start. The default is 0.
        weights: The weight of each job in the weighted objectives. The default is 1.
        jobs: A unique name for each job, which is converted to text. The default is "1", "2", ...
        machines: A unique name for each stage. The default is "M1", "M2", ...
        name: The name of the instance in messages and reports.
        unit: The unit of all times: "seconds", "minutes", "hours" or "days".
        start: The date and time of time 0, with which plans show dates. It is a ``datetime``, ISO
            text such as "2027-03-15T06:00", or a ``date``, which means 00:00. It needs ``unit``.
        clock: Whether to show times as hours and minutes, such as 1:30. It needs ``unit``.
        notes: Sentences for the user on how the data was interpreted.
        families: The family of each job. Setup times can be given between families.
        skips: A table of the shape of ``times`` that is true where a job does not visit a stage.
            The time there must be 0. Without it, a job with a time of 0 still queues at the stage.
        details: Further columns, such as the customer, as a mapping from a heading to one value
            per job. Plans show them as text.

    Attributes:
        times: The processing times, by [job, stage]. Where a stage's machines differ, it holds the
            shortest time among those that the job may use. Like the other arrays, it is read-only.
        due: The due date of each job, or infinity if it has none.
        release: The release date of each job.
        weights: The weight of each job.
        skips: Whether a job skips a stage, by [job, stage].
        kinds: The setup class of each job, which is its index into ``setups``. Jobs of one class,
            such as a family, have the same setup times.
        jobs: The names of the jobs, as a tuple of strings.
        machines: The names of the stages, as a tuple of strings.
        families: The family of each job as a tuple of strings, or None.
        details: The further columns by heading, each a tuple of strings.
        name: The name of the instance.
        unit: The unit of all times, or None.
        start: The date and time of time 0, or None.
        clock: Whether times are shown as hours and minutes.
        notes: The list of notes on how the data was interpreted.
        shop: The machines and rules of the shop. For internal use.
        ticks: The same numbers as integers. For internal use.

    Raises:
        InputError: If the data is invalid, or if there are more than 10,000 jobs, 1,000 stages
            or 2,000,000 operations.

    Example:
        >>> from htga_deap import Instance, evaluate
        >>> instance = Instance([[30, 10], [20, 15]], due=[40, 45], jobs=["A", "B"])
        >>> instance.machines
        ('M1', 'M2')
        >>> evaluate(instance, ["B", "A"], ["makespan", "max_tardiness"])
        (60, 20)
    """

    def __init__(
        self,
        times: ArrayLike,
        due: ArrayLike | None = None,
        release: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        *,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        name: str = "instance",
        unit: str | None = None,
        start: datetime | date | str | None = None,
        clock: bool = False,
        notes: Iterable[str] = (),
        families: Iterable[object] | None = None,
        skips: ArrayLike | None = None,
        details: Mapping[str, Iterable[object]] | None = None,
    ) -> None:
        if hasattr(times, "columns"):
            from htga_deap.readers.grids.frame import machine_names

            machines = machine_names(times) if machines is None else machines
        self.times = _float_array("times", times)
        if self.times.ndim != 2 or not self.times.size:
            raise InputError(
                "times must be a table with one row per job and one column per machine."
            )
        n, m = self.times.shape
        check_size(n, m)
        self.jobs = _unique_names("job", range(1, n + 1) if jobs is None else jobs, n)
        default = (f"M{k + 1}" for k in range(m))
        self.machines = _unique_names("machine", default if machines is None else machines, m)
        self.due = _job_numbers("due", due, n, math.inf)
        self.release = _job_numbers("release", release, n, 0)
        self.weights = _job_numbers("weights", weights, n, 1)
        self.families = None if families is None else _job_texts("families", families, n)
        self.details = {
            str(heading): _job_texts(f"details[{heading!r}]", cells, n)
            for heading, cells in (details or {}).items()
        }
        self.skips = _read_only(self._checked_skips(skips))
        self.name = name
        self.start = None if start is None else _checked_start(start)
        self.clock = clock
        self.notes = list(notes)
        self.shop = _default_shop(self.machines)
        self.kinds = _read_only(np.zeros(n, np.int64))
        self.unit = None if unit is None else check_choice("unit", unit, SECONDS)
        if (start or clock) and not unit:
            raise InputError("start and clock need a unit, such as unit='minutes'.")
        self._check_signs()
        self._convert_to_ticks()

    @staticmethod
    def from_dataframe(frame: Any, **read: Any) -> "Instance":
        """Read an instance from a pandas DataFrame that is laid out like a spreadsheet.

        Args:
            frame: The table. Its columns are recognised by their headings, as in a file.
            **read: The ``read.*`` settings without their prefix, such as ``unit="minutes"``.
        """
        from htga_deap.readers import read_instance

        return read_instance(frame, **read)

    def in_shop(self, shop: Shop) -> "Instance":
        """Return a new instance with the same jobs in another shop.

        Args:
            shop: A shop with as many stages as this instance. If it has ``machine_times``, they
                replace the jobs' times. The jobs still skip the same stages.

        Raises:
            InputError: If the shop combines features that exclude each other, is too large, or
                leaves an operation no machine.
        """
        other = Instance(**self._arguments())
        other.shop = checked_shop(self, shop)
        other._check_combination()
        if shop.machine_times is not None:
            other.times = shortest_times(other.shop)
        if shop.setups:
            classes, _, tables = shop.setups.times.shape
            check_setup_size(classes, len(self.jobs), tables)
            other.kinds = _read_only(np.array(shop.setups.kinds, np.int64))
        other._convert_to_ticks()
        if shop.machine_rules:  # this refuses an operation that fits in no open period
            other.machine_ticks = make_machine_ticks(other)
        return other

    def __repr__(self) -> str:
        facts = [f"{len(self.jobs)} jobs", f"{len(self.machines)} machines", *self.shop.features]
        return f"<Instance {self.name}: {', '.join(facts)}>"

    @property
    def has_due_dates(self) -> bool:
        """Whether at least one job has a due date."""
        return bool(np.isfinite(self.due).any())

    @cached_property
    def is_hybrid(self) -> bool:
        """Whether parallel machines or skipped stages let one job overtake another."""
        return self.shop.has_parallel_machines or bool(self.skips.any())

    @property
    def pinned(self) -> tuple[int, ...]:
        """The indices of the pinned jobs, in their sequence."""
        return self.shop.pinned

    @cached_property
    def mean_time(self) -> float:
        """The mean processing time of the operations that are not skipped."""
        return float(self.times.mean() / (1 - self.skips.mean()))

    @cached_property
    def mean_setup(self) -> float:
        """The mean setup time over all pairs of setup classes and all setup tables."""
        return float(self.ticks.setups.mean()) / self.ticks.scale

    @cached_property
    def setups(self) -> NDArray[np.float64]:
        """The sequence-dependent setup times, which are all zero in a shop without setups.

        ``setups[kinds[a], kinds[b], k]`` is the setup time at stage k when job b follows job a.
        A single machine may have setup times of its own instead, which are not listed here.
        """
        return _read_only(self.ticks.setups[..., : len(self.machines)] / self.ticks.scale)

    @cached_property
    def machine_ticks(self) -> MachineTicks:
        """The numbers of each single machine, as integers. For internal use."""
        return make_machine_ticks(self)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the job names, the numbers and the shop, which identifies the problem.

        It does not depend on the name or the layout of the file that the instance was read from.
        """
        return fingerprint_of(self)

    def order_of(self, sequence: Iterable[object]) -> NDArray[np.int64]:
        """Return the job indices, counted from 0, for a sequence of job names.

        Args:
            sequence: The name of every job, once each. Numbers are converted to text.

        Raises:
            InputError: If a job is unknown, repeated or missing.
        """
        names = [str(job) for job in sequence]
        indices = {job: index for index, job in enumerate(self.jobs)}
        for job, count in Counter(names).items():
            if job not in indices:
                hint = suggest(job, self.jobs, "Use the instance's job names.")
                raise InputError(f"The sequence names {job!r}, which is not a job. {hint}")
            if count > 1:
                raise InputError(f"The sequence names job {job!r} {count} times. Name it once.")
        if missing := sorted(indices.keys() - set(names), key=indices.__getitem__):
            raise InputError(f"The sequence leaves out {', '.join(missing[:10])}. Name every job.")
        return np.array([indices[job] for job in names], np.int64)

    def to_dict(self) -> dict[str, Any]:
        """Return the constructor's arguments as JSON values. The shop is not included."""
        return self._arguments() | {
            "jobs": list(self.jobs),
            "machines": list(self.machines),
            "times": [[*map(plain, row)] for row in self.times.tolist()],
            "due": [plain(due) if due < math.inf else None for due in self.due.tolist()],
            "release": [*map(plain, self.release)],
            "weights": [*map(plain, self.weights)],
            "skips": self.skips.astype(int).tolist() if self.skips.any() else None,
            "start": self.start and self.start.isoformat(),
        }

    @staticmethod
    def from_dict(stored: dict[str, Any]) -> "Instance":
        """Return the instance that a dict describes, in the default shop.

        Args:
            stored: A dict from ``to_dict``.
        """
        start = stored["start"] and datetime.fromisoformat(stored["start"])
        arguments: dict[str, Any] = stored | {"start": start}
        return Instance(**arguments)

    def _arguments(self) -> dict[str, Any]:
        """Return the constructor's arguments that reproduce these jobs."""
        names = "name jobs machines times due release weights families unit start clock notes"
        return {name: getattr(self, name) for name in [*names.split(), "skips", "details"]}

    def _checked_skips(self, given: ArrayLike | None) -> NDArray[np.bool_]:
        skips = np.zeros(self.times.shape) if given is None else _float_array("skips", given)
        if skips.shape != self.times.shape or not np.isin(skips, (0, 1)).all():
            raise InputError("skips must have the shape of times, and hold only true or false.")
        if len(with_time := np.argwhere((skips == 1) & (self.times != 0))):
            job, stage = with_time[0]
            raise InputError(
                f"Job {self.jobs[job]} skips {self.machines[stage]}, so its time there must be 0."
            )
        if skips.all(axis=1).any():
            job = self.jobs[skips.all(axis=1).argmax()]
            raise InputError(f"Job {job} skips every machine. Give it a time, or leave it out.")
        return skips.astype(bool)

    def _check_combination(self) -> None:
        """Refuse what needs buffers under blocking, no-wait or a user-defined shop."""
        shop = self.shop
        if shop.flow == BUFFERED and not shop.custom:
            return
        flow = shop.custom.definition["_target_"] if shop.custom else f"shop.flow={shop.flow.name}"
        if shop.machine_rules:
            feature, settings = next(iter(shop.machine_rules.items()))
            advice = f"leave out {settings}"
        elif shop.has_parallel_machines:
            feature, advice = "parallel machines", "set shop.parallel to 1 at every stage"
        elif shop.has_calendars:
            feature, advice = "closed hours", "leave out shifts, machine_shifts, holidays and down"
        elif self.skips.any():
            job, stage = np.argwhere(self.skips)[0]
            feature = f"skipping, and job {self.jobs[job]} skips {self.machines[stage]}"
            advice = "give the job a time of 0 there instead"
        else:
            return
        raise InputError(
            f"{flow} cannot be combined with {feature}. Use the buffered flow, or {advice}."
        )

    def _check_signs(self) -> None:
        arrays = {"time": self.times, "release date": self.release, "weight": self.weights}
        for name, array in arrays.items():
            bad = np.argwhere(~(np.isfinite(array) & (array >= 0)))
            if len(bad):
                job, *machine = bad[0]
                on = f" on {self.machines[machine[0]]}" if machine else ""
                raise InputError(
                    f"The {name} of job {self.jobs[job]}{on} is {array[job, *machine]:g}; "
                    "it must be a number, zero or more."
                )

    def _convert_to_ticks(self) -> None:
        """Set ``ticks``, and round the public arrays to exactly what the search works with."""
        ticks, notes = make_ticks(self, self._calendar_times())
        self.ticks: Ticks = ticks
        self.notes += [note for note in notes if note not in self.notes]
        self.shop = rounded_shop(self.shop, ticks.scale)
        self.times = _read_only(ticks.times / ticks.scale)
        self.due = _read_only(np.where(self.due < math.inf, ticks.due / ticks.scale, math.inf))
        self.release = _read_only(ticks.release / ticks.scale)
        self.weights = _read_only(ticks.weights / ticks.weight_scale)

    def _calendar_times(self) -> list[float]:
        """Return times that must be whole ticks, so that every opening and closing time is too."""
        times: list[float] = []
        for calendar in dict.fromkeys(self.shop.calendars):
            times += [moment for period in calendar.down for moment in period]
            if calendar.follows_the_week and self.start and self.unit:
                times.append(calendar.resolution(self.start) / SECONDS[self.unit])
        return times


def _default_shop(headings: tuple[str, ...]) -> Shop:
    """Return a shop with one machine per stage, named by its heading without the unit."""
    from htga_deap.readers.headings import split_unit

    parts = zip(headings, map(split_unit, headings), strict=True)
    names = tuple(name if unit else heading for heading, (name, unit) in parts)
    if len(set(names)) < len(names):
        names = headings
    return Shop(tuple(Stage(name, (Machine(name),)) for name in names))


def _checked_start(start: object) -> datetime:
    """Return a datetime, a date or ISO text as a datetime, and refuse anything else."""
    if isinstance(start, date | str):
        with suppress(ValueError):
            parsed = datetime.fromisoformat(str(start))  # also fails for pandas' NaT
            return start if isinstance(start, datetime) else parsed
    raise InputError(f"start cannot be {start!r}. Give a datetime, or text like 2027-03-15T06:00.")


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def check_size(jobs: int, stages: int) -> None:
    """Raise InputError if an instance would be too large.

    Args:
        jobs: The number of jobs.
        stages: The number of stages.
    """
    if jobs > MAX_JOBS or stages > MAX_MACHINES or jobs * stages > MAX_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs on {stages:,} machines is beyond the limits of {MAX_JOBS:,} jobs, "
            f"{MAX_MACHINES:,} machines and {MAX_OPERATIONS:,} operations. Split the problem."
        )


def _float_array(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            raise TypeError("dates and durations need Instance.from_dataframe")
        return np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, in rows of equal length ({error}).") from None


def _job_numbers(
    name: str, values: ArrayLike | None, n: int, default: float
) -> NDArray[np.float64]:
    """Return one number per job. A missing due date gets the default too."""
    column = np.full(n, float(default)) if values is None else _float_array(name, values)
    if column.shape != (n,):
        raise InputError(f"{name} must hold one number for each of the {n} jobs.")
    return np.where(np.isnan(column), default, column) if name == "due" else column


def _job_texts(name: str, cells: Iterable[object], n: int) -> tuple[str, ...]:
    texts = tuple(map(str, cells))
    if len(texts) != n:
        raise InputError(f"{name} must hold one name for each of the {n} jobs.")
    return texts


def _unique_names(noun: str, given: Iterable[object], count: int) -> tuple[str, ...]:
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"There are {count} {noun}s but {len(names)} {noun} names.")
    name, repeats = Counter(names).most_common(1)[0]
    if repeats > 1:
        raise InputError(f"{repeats} {noun}s are named {name!r}; give each its own name.")
    return names
