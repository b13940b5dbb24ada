"""Writing the files of a run's folder.

The *views* are the optional files that display a result: the report page and the front's plot.
"""

from collections.abc import Callable
from pathlib import Path

from htga_deap.files import write_atomically, write_together
from htga_deap.output.tables import front_csv, history_csv
from htga_deap.results.result import Result, result_json

PAGE, PICTURE = "report.html", "front.png"


def write_folder(result: Result, folder: Path, views: list[str]) -> list[str]:
    """Write a result and its CSV files, and then its views.

    The views of an earlier result are deleted when the new result is written. If writing a view
    then fails, the folder has no view that shows the wrong result.

    Args:
        result: The result of the run.
        folder: The run's folder.
        views: The views to write: ``PAGE``, ``PICTURE``, both or neither.

    Returns:
        The names of the files written.
    """
    contents = {
        folder / "front.csv": front_csv(result),
        folder / "history.csv": history_csv(result),
        folder / "result.json": result_json(result),  # last: it marks the run as complete
    }
    write_together(contents, outdated=[folder / PAGE, folder / PICTURE])
    return ["front.csv", "result.json", "history.csv", *update_views(result, folder, views)]


def update_views(result: Result, folder: Path, views: list[str]) -> list[str]:
    """Write the views that are missing from a run's folder, or older than its result.json.

    Args:
        result: The result that is stored in the folder.
        folder: The run's folder.
        views: The views that should exist: ``PAGE``, ``PICTURE``, both or neither.

    Returns:
        The names of the files written.
    """
    renderers: dict[str, Callable[[Result], str | bytes]] = {PAGE: _page, PICTURE: _picture}
    saved_at = (folder / "result.json").stat().st_mtime
    written = []
    for name in views:
        file = folder / name
        if not file.is_file() or file.stat().st_mtime < saved_at:
            write_atomically(file, renderers[name](result))
            written.append(name)
    return written


def _page(result: Result) -> str:
    from htga_deap.output.report import report_html

    return report_html(result)


def _picture(result: Result) -> bytes:
    from htga_deap.output.figures import render

    return render(result.plot_front(), "png")
