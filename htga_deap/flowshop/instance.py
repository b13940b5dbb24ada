"""A flowshop instance: its jobs, and the shop that they pass through."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from htga_deap.errors import InputError, one_of, suggest
from htga_deap.flowshop.fingerprint import fingerprint_of
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.shop import Machine, Shop, Stage, check_setup_size
from htga_deap.flowshop.ticks import Ticks as Ticks
from htga_deap.flowshop.ticks import make_ticks, plain

MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS = 10_000, 1_000, 2_000_000
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


class Instance:
    """Jobs that pass through the same machines in the same order.

    ``times`` has a row a job and a column a machine. A due date of None, NaN or infinity means
    that the job is never late. ``unit`` and ``start`` turn times into dates, and ``clock`` shows
    them as hours and minutes. ``notes`` say how the data was understood. Jobs of one of the
    ``families`` have the same setups. ``skips`` is true where a job does not visit a machine.
    ``details`` are more columns by heading, such as the customer, which plans carry as text.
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
        start: datetime | None = None,
        clock: bool = False,
        notes: Iterable[str] = (),
        families: Iterable[object] | None = None,
        skips: ArrayLike | None = None,
        details: Mapping[str, Iterable[object]] | None = None,
    ) -> None:
        if hasattr(times, "columns"):
            from htga_deap.readers.grids.frame import machine_names

            machines = machine_names(times) if machines is None else machines
        self.times = _numbers("times", times)
        if self.times.ndim != 2 or not self.times.size:
            raise InputError("times must be a table with a row a job and a column a machine.")
        n, m = self.times.shape
        check_size(n, m)
        self.jobs = _names("job", range(1, n + 1) if jobs is None else jobs, n)
        default = (f"M{k + 1}" for k in range(m))
        self.machines = _names("machine", default if machines is None else machines, m)
        self.due = _column("due", due, n, math.inf)
        self.release = _column("release", release, n, 0)
        self.weights = _column("weights", weights, n, 1)
        self.families = None if families is None else _texts("families", families, n)
        self.details = {
            str(heading): _texts(f"details[{heading!r}]", cells, n)
            for heading, cells in (details or {}).items()
        }
        self.skips = _read_only(self._checked_skips(skips))
        self.name = name
        self.start = start
        self.clock = clock
        self.notes = list(notes)
        self.shop = _plain_shop(self.machines)
        self.kinds = _read_only(np.zeros(n, np.int64))
        self.unit = None if unit is None else one_of("unit", unit, SECONDS)
        if (start or clock) and not unit:
            raise InputError("start and clock need a unit, such as unit='minutes'.")
        self._check_signs()
        self._convert_to_ticks()

    @staticmethod
    def from_dataframe(frame: Any, **read: Any) -> "Instance":
        """Read a pandas DataFrame as if it were a sheet; ``read`` are the ``read.*`` settings."""
        from htga_deap.readers import read_instance

        return read_instance(frame, **read)

    def in_shop(self, shop: Shop) -> "Instance":
        """The same jobs in another shop."""
        other = Instance(**self._arguments())
        other.shop = shop
        other._check_combination()
        if shop.setups:
            check_setup_size(len(shop.setups.times), *self.times.shape)
            other.kinds = _read_only(np.array(shop.setups.kinds, np.int64))
        other._convert_to_ticks()
        return other

    def __repr__(self) -> str:
        facts = [f"{len(self.jobs)} jobs", f"{len(self.machines)} machines", *self.shop.features]
        return f"<Instance {self.name}: {', '.join(facts)}>"

    @property
    def has_due_dates(self) -> bool:
        return bool(np.isfinite(self.due).any())

    @cached_property
    def is_hybrid(self) -> bool:
        """Whether parallel machines or skipped stages let one job overtake another."""
        return self.shop.has_parallel_machines or bool(self.skips.any())

    @cached_property
    def mean_time(self) -> float:
        return float(self.times.mean() / (1 - self.skips.mean()))

    @cached_property
    def mean_setup(self) -> float:
        return float(self.ticks.setups.mean()) / self.ticks.scale

    @cached_property
    def setups(self) -> NDArray[np.float64]:
        """``setups[kinds[a], kinds[b], k]`` is what machine k needs between jobs a and b."""
        return _read_only(self.ticks.setups / self.ticks.scale)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal jobs, numbers and shop, whatever the file's name or layout."""
        return fingerprint_of(self)

    def order_of(self, sequence: Iterable[object]) -> NDArray[np.int64]:
        """The rows, counted from 0, of the jobs that ``sequence`` names once each."""
        names = [str(job) for job in sequence]
        rows = {job: j for j, job in enumerate(self.jobs)}
        for job, count in Counter(names).items():
            if job not in rows:
                hint = suggest(job, self.jobs, "Use the instance's job names.")
                raise InputError(f"The order names {job!r}, which is not a job. {hint}")
            if count > 1:
                raise InputError(f"The order names job {job!r} {count} times; name each job once.")
        if missing := sorted(rows.keys() - set(names), key=rows.__getitem__):
            raise InputError(f"The order leaves out {', '.join(missing[:10])}; name every job.")
        return np.array([rows[job] for job in names], np.int64)

    def to_dict(self) -> dict[str, Any]:
        """Arguments that make these jobs again, fit for JSON. The shop is not among them."""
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
        start = stored["start"] and datetime.fromisoformat(stored["start"])
        arguments: dict[str, Any] = stored | {"start": start}
        return Instance(**arguments)

    def _arguments(self) -> dict[str, Any]:
        names = "name jobs machines times due release weights families unit start clock notes"
        return {name: getattr(self, name) for name in [*names.split(), "skips", "details"]}

    def _checked_skips(self, given: ArrayLike | None) -> NDArray[np.bool_]:
        skips = np.zeros(self.times.shape) if given is None else _numbers("skips", given)
        if skips.shape != self.times.shape or not np.isin(skips, (0, 1)).all():
            raise InputError("skips must be true or false for each job and machine, as times is.")
        if len(timed := np.argwhere((skips == 1) & (self.times != 0))):
            job, machine = timed[0]
            raise InputError(
                f"Job {self.jobs[job]} skips {self.machines[machine]}, so its time there must be 0."
            )
        if skips.all(axis=1).any():
            job = self.jobs[skips.all(axis=1).argmax()]
            raise InputError(f"Job {job} skips every machine. Give it a time, or leave it out.")
        return skips.astype(bool)

    def _check_combination(self) -> None:
        shop = self.shop
        if shop.flow == BUFFERED and not shop.custom:
            return
        flow = shop.custom.definition["_target_"] if shop.custom else f"shop.flow={shop.flow.name}"
        if shop.has_parallel_machines:
            other, cure = "parallel machines", "set shop.parallel to 1 at every stage"
        elif shop.has_calendars:
            other, cure = "closed hours", "leave out shifts, machine_shifts, holidays and down"
        elif self.skips.any():
            job, machine = np.argwhere(self.skips)[0]
            other = f"skipping, and job {self.jobs[job]} skips {self.machines[machine]}"
            cure = "write 0 where a job only passes through"
        else:
            return
        raise InputError(f"{flow} does not go with {other}. Use the flow buffered, or {cure}.")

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
        self.notes += notes
        self.times = _read_only(ticks.times / ticks.scale)
        self.due = _read_only(np.where(self.due < math.inf, ticks.due / ticks.scale, math.inf))
        self.release = _read_only(ticks.release / ticks.scale)
        self.weights = _read_only(ticks.weights / ticks.weight_scale)

    def _calendar_times(self) -> list[float]:
        """Machines open and close at whole ticks, if these are whole."""
        times: list[float] = []
        for calendar in dict.fromkeys(self.shop.calendars):
            times += [moment for period in calendar.down for moment in period]
            if calendar.follows_the_week and self.start and self.unit:
                times.append(calendar.step(self.start) / SECONDS[self.unit])
        return times


def _plain_shop(headings: tuple[str, ...]) -> Shop:
    """Return a shop with one machine per stage, named by its heading without the unit."""
    from htga_deap.readers.headings import split_unit

    parts = zip(headings, map(split_unit, headings), strict=True)
    names = tuple(name if unit else heading for heading, (name, unit) in parts)
    if len(set(names)) < len(names):
        names = headings
    return Shop(tuple(Stage(name, (Machine(name),)) for name in names))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def check_size(jobs: int, machines: int) -> None:
    if jobs > MOST_JOBS or machines > MOST_MACHINES or jobs * machines > MOST_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} machines is beyond the limits of {MOST_JOBS:,} jobs, "
            f"{MOST_MACHINES:,} machines and {MOST_OPERATIONS:,} operations. Split the problem."
        )


def _numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            raise TypeError("dates and durations need Instance.from_dataframe")
        return np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, in rows of one length ({error}).") from None


def _column(name: str, values: ArrayLike | None, n: int, default: float) -> NDArray[np.float64]:
    column = np.full(n, float(default)) if values is None else _numbers(name, values)
    if column.shape != (n,):
        raise InputError(f"{name} must hold one number for each of the {n} jobs.")
    return np.where(np.isnan(column), default, column) if name == "due" else column


def _texts(name: str, cells: Iterable[object], n: int) -> tuple[str, ...]:
    texts = tuple(map(str, cells))
    if len(texts) != n:
        raise InputError(f"{name} must hold one name for each of the {n} jobs.")
    return texts


def _names(kind: str, given: Iterable[object], count: int) -> tuple[str, ...]:
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"There are {count} {kind}s but {len(names)} {kind} names.")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"{times} {kind}s are named {name!r}; give each its own name.")
    return names
