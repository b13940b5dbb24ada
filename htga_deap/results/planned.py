"""The runs that a sweep set out to do, so that a report can tell which are lacking."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.errors import DamagedFile
from htga_deap.files import write_whole
from htga_deap.plugins import jsonable
from htga_deap.results.migration import migrated
from htga_deap.results.stored import read_versioned

FORMAT = 1
SETTINGS_FORMAT = 3  # its settings are those of a result in this format
PATTERN = "sweep-*.json"
FAILURE = "failure.txt"  # in a run's folder, with the cause
OWN = ("seed", "instance")  # of each run; its other settings are stored once for many


class Planned(NamedTuple):
    overrides: list[str]
    folder: str  # within the sweep's
    run_id: str
    settings: dict[str, Any]


def save_planned(runs: list[Planned], folder: Path) -> None:
    """The same command replaces its own file, and leaves those of others."""
    places: dict[str, int] = {}
    rows = []
    for run in runs:
        shared = {key: value for key, value in run.settings.items() if key not in OWN}
        place = places.setdefault(json.dumps(shared, default=jsonable), len(places))
        row = {
            "overrides": run.overrides,
            "folder": run.folder,
            "run_id": run.run_id,
            "settings": place,
        }
        rows.append(row | {key: run.settings[key] for key in OWN})
    stored = {"format": FORMAT, "settings": list(map(json.loads, places)), "runs": rows}
    command = json.dumps(sorted(sorted(run.overrides) for run in runs))
    name = PATTERN.replace("*", hashlib.sha256(command.encode()).hexdigest()[:12])
    write_whole(folder / name, json.dumps(stored, default=jsonable) + "\n")


def load_planned(file: Path) -> list[Planned]:
    stored = read_versioned(file, "sweep", FORMAT)
    try:
        shared = [migrated(settings, SETTINGS_FORMAT) for settings in stored["settings"]]
        return [
            Planned(
                list(map(str, row["overrides"])),
                str(row["folder"]),
                str(row["run_id"]),
                shared[row["settings"]] | {key: row[key] for key in OWN},
            )
            for row in stored["runs"]
        ]
    except (LookupError, TypeError, AttributeError):
        raise DamagedFile(f"{file} is damaged. Repeat the sweep's command.") from None
