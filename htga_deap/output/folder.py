"""The files of a run's folder."""

from collections.abc import Callable
from pathlib import Path

from htga_deap.files import write_together, write_whole
from htga_deap.output.tables import front_csv, history_csv
from htga_deap.results.result import Result, result_json

PAGE, PICTURE = "report.html", "front.png"


def write_folder(result: Result, folder: Path, views: list[str]) -> list[str]:
    """Write ``result`` and its tables into ``folder``, and then the ``views``: PAGE or PICTURE.

    Views of an earlier result are deleted, so none stays beside this one if writing fails. Returns
    the names written.
    """
    contents = {
        folder / "front.csv": front_csv(result),
        folder / "history.csv": history_csv(result),
        folder / "result.json": result_json(result),  # last, for it marks the run as whole
    }
    write_together(contents, outdated=[folder / PAGE, folder / PICTURE])
    return ["front.csv", "result.json", "history.csv", *update_views(result, folder, views)]


def update_views(result: Result, folder: Path, views: list[str]) -> list[str]:
    """Write the ``views`` of ``result`` that ``folder`` lacks, or that predate its result.json."""
    makers: dict[str, Callable[[Result], str | bytes]] = {PAGE: _page, PICTURE: _picture}
    saved_at = (folder / "result.json").stat().st_mtime
    written = []
    for name in views:
        file = folder / name
        if not file.is_file() or file.stat().st_mtime < saved_at:
            write_whole(file, makers[name](result))
            written.append(name)
    return written


def _page(result: Result) -> str:
    from htga_deap.output.report import report_html

    return report_html(result)


def _picture(result: Result) -> bytes:
    from htga_deap.output.figures import render

    return render(result.plot_front(), "png")
