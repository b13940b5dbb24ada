"""The files of a run's folder."""

from collections.abc import Callable
from pathlib import Path

from htga_deap.files import write_whole
from htga_deap.output.tables import front_csv, history_csv
from htga_deap.results.result import Result


def write_folder(result: Result, folder: Path, pictures: bool, report: bool) -> list[str]:
    """Returns the names written. result.json follows the tables, for it marks the run as whole."""
    write_whole(folder / "front.csv", front_csv(result))
    write_whole(folder / "history.csv", history_csv(result))
    result.save(folder / "result.json")
    written = ["front.csv", "result.json", "history.csv"]
    extras: list[tuple[str, bool, Callable[[Result], str | bytes]]]
    extras = [("report.html", report, _page), ("front.png", pictures, _picture)]
    for name, wanted, make in extras:
        if wanted:
            write_whole(folder / name, make(result))
            written.append(name)
        else:
            (folder / name).unlink(missing_ok=True)  # it would show the front before a resume
    return written


def _page(result: Result) -> str:
    from htga_deap.output.report import report_html

    return report_html(result)


def _picture(result: Result) -> bytes:
    from htga_deap.output.figures import render

    return render(result.plot_front(), "png")
