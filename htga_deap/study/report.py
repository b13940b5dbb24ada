"""A study's files."""

import base64
import re
from pathlib import Path

from matplotlib.figure import Figure

from htga_deap.files import write_whole
from htga_deap.output.figures import render
from htga_deap.output.report import template
from htga_deap.study import tables
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts import figures, side_by_side
from htga_deap.study.records import Study
from htga_deap.study.shops import shops_csv, shops_in


def write_report(study: Study, analyses: list[Analysis], folder: Path, pictured: int) -> None:
    """Only the first ``pictured`` problems get pictures, which take some seconds each."""
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    write_whole(folder / "runs.csv", tables.runs_csv(analyses, study.varied))
    write_whole(folder / "summary.csv", tables.summary_csv(analyses, study.varied))
    write_whole(folder / "comparisons.csv", tables.comparisons_csv(analyses))
    write_whole(folder / "summary.md", tables.markdown(analyses))
    write_whole(folder / "summary.tex", tables.latex(analyses))
    pictures = [
        _pictures(analysis, study.varied, folder / "figures", number) if number <= pictured else []
        for number, analysis in enumerate(analyses, 1)
    ]
    groups = shops_in(study)
    if groups:
        write_whole(folder / "shops.csv", shops_csv(groups))
    shops = [
        (group, _written(side_by_side(group), folder / "figures", f"shops_{number}"))
        if number <= pictured
        else (group, None)
        for number, group in enumerate(groups, 1)
    ]
    page = template("htga_deap.study", "report.html")
    write_whole(
        folder / "report.html",
        page.render(study=study, analyses=analyses, pictures=pictures, shops=shops, tables=tables),
    )


def _pictures(
    analysis: Analysis, varied: list[str], folder: Path, number: int
) -> list[tuple[str, str]]:
    """Captions, and the pictures as text."""
    stem = f"{number}_{re.sub(r'[^A-Za-z0-9-]+', '_', analysis.problem.name)[:60]}"
    return [
        (caption, _written(figure, folder, f"{stem}_{name}"))
        for name, caption, figure in figures(analysis, varied)
    ]


def _written(figure: Figure, folder: Path, stem: str) -> str:
    """Write it as PDF and PNG; returns the PNG as text."""
    png = render(figure, "png", dpi=110)
    figure.set_layout_engine("none")  # laying out again would take as long as drawing
    write_whole(folder / f"{stem}.png", png)
    write_whole(folder / f"{stem}.pdf", render(figure, "pdf"))
    return base64.b64encode(png).decode()
