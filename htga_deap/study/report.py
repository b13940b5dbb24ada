"""A study's files."""

import base64
import re
from pathlib import Path

from htga_deap.files import write_whole
from htga_deap.output.figures import render
from htga_deap.output.report import template
from htga_deap.study import tables
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts import figures
from htga_deap.study.runs import Study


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
    page = template("htga_deap.study", "report.html")
    write_whole(
        folder / "report.html",
        page.render(study=study, analyses=analyses, pictures=pictures, tables=tables),
    )


def _pictures(
    analysis: Analysis, varied: list[str], folder: Path, number: int
) -> list[tuple[str, str]]:
    """Write each as PDF and PNG; returns captions and the PNGs as text."""
    stem, shown = f"{number}_{re.sub(r'[^A-Za-z0-9-]+', '_', analysis.problem.name)[:60]}", []
    for name, caption, figure in figures(analysis, varied):
        png = render(figure, "png", dpi=110)
        figure.set_layout_engine("none")  # laying out again would take as long as drawing
        write_whole(folder / f"{stem}_{name}.png", png)
        write_whole(folder / f"{stem}_{name}.pdf", render(figure, "pdf"))
        shown.append((caption, base64.b64encode(png).decode()))
    return shown
