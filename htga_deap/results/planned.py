"""The file that lists a sweep's planned runs, from which a report can tell which are missing."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.errors import DamagedFile
from htga_deap.files import write_atomically
from htga_deap.plugins import jsonable
from htga_deap.results.migration import migrated
from htga_deap.results.stored import read_versioned

FORMAT = 1
# A sweep's file stores settings as a result of this format does, and they are migrated likewise.
SETTINGS_FORMAT = 3
PATTERN = "sweep-*.json"
FAILURE = "failure.txt"  # the file in a run's folder that says why the run failed
# These settings are stored for each run. The others are stored once for all runs that share them.
PER_RUN_KEYS = ("seed", "instance")


class Planned(NamedTuple):
    """A run that a sweep has planned.

    Attributes:
        overrides: The run's command-line overrides, each as ``key=value``.
        folder: The run's folder, relative to the sweep's.
        run_id: The id that the run's result will have.
        settings: The run's complete settings.
    """

    overrides: list[str]
    folder: str
    run_id: str
    settings: dict[str, Any]


def save_planned(runs: list[Planned], folder: Path) -> None:
    """Write the list of planned runs.

    The file's name depends on the runs' overrides. So a repeated command replaces its earlier file,
    and leaves the files of other commands in the same folder alone.

    Args:
        runs: All runs of one sweep command.
        folder: The sweep's folder.
    """
    indices: dict[str, int] = {}
    rows = []
    for run in runs:
        shared = {key: value for key, value in run.settings.items() if key not in PER_RUN_KEYS}
        index = indices.setdefault(json.dumps(shared, default=jsonable), len(indices))
        row = {
            "overrides": run.overrides,
            "folder": run.folder,
            "run_id": run.run_id,
            "settings": index,
        }
        rows.append(row | {key: run.settings[key] for key in PER_RUN_KEYS})
    stored = {"format": FORMAT, "settings": list(map(json.loads, indices)), "runs": rows}
    command = json.dumps(sorted(sorted(run.overrides) for run in runs))
    name = PATTERN.replace("*", hashlib.sha256(command.encode()).hexdigest()[:12])
    write_atomically(folder / name, json.dumps(stored, default=jsonable) + "\n")


def load_planned(file: Path) -> list[Planned]:
    """Return the runs listed in ``file``, with their settings in the current format."""
    stored = read_versioned(file, "sweep", FORMAT)
    try:
        shared = [migrated(settings, SETTINGS_FORMAT) for settings in stored["settings"]]
        return [
            Planned(
                list(map(str, row["overrides"])),
                str(row["folder"]),
                str(row["run_id"]),
                shared[row["settings"]] | {key: row[key] for key in PER_RUN_KEYS},
            )
            for row in stored["runs"]
        ]
    except (LookupError, TypeError, AttributeError):
        raise DamagedFile(f"{file} is damaged. Repeat the sweep's command.") from None
