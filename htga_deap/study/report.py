"""A study's files."""

import base64
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from htga_deap.files import write_whole
from htga_deap.output.figures import render
from htga_deap.output.report import template
from htga_deap.study import charts, spreadsheets, tables, typesetting
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.fronts import side_by_side
from htga_deap.study.overview import Overview
from htga_deap.study.records import Study
from htga_deap.study.shops import shops_csv, shops_in

DPI = 110
LONGEST_STEM = 60

Shown = list[tuple[str, str]]  # captions, and the pictures as text


@dataclass
class Report:
    study: Study
    analyses: list[Analysis]
    overviews: list[Overview]

    def write(self, folder: Path, pictured: int, pair: list[str]) -> None:
        """Only the first ``pictured`` problems get pictures, which take a second or two each."""
        (folder / "figures").mkdir(parents=True, exist_ok=True)
        for name, text in self._tables().items():
            write_whole(folder / name, text)
        write_whole(folder / "report.html", self._page(folder / "figures", pictured, pair))

    def _tables(self) -> dict[str, str]:
        every = tables.all_tables(self.study, self.analyses, self.overviews)
        files = {
            "runs.csv": spreadsheets.runs_csv(self.analyses, self.study.varied),
            "summary.csv": spreadsheets.summary_csv(self.analyses, self.study.varied),
            "comparisons.csv": spreadsheets.comparisons_csv(self.analyses),
            "sizes.csv": spreadsheets.sizes_csv(self.overviews),
            "ranks.csv": spreadsheets.ranks_csv(self.overviews),
            "missing.csv": spreadsheets.missing_csv(self.study),
            "summary.md": "\n".join(map(typesetting.markdown, every)),
            "summary.tex": "\n".join(map(typesetting.latex, every)),
        }
        if groups := shops_in(self.study):
            files["shops.csv"] = shops_csv(groups)
        return files

    def _page(self, folder: Path, pictured: int, pair: list[str]) -> str:
        problems = {
            number: _all_written(
                charts.of_a_problem(analysis, self.study, pair), folder, _stem(number, analysis)
            )
            for number, analysis in enumerate(self.analyses, 1)
            if number <= pictured
        }
        overall = {
            number: _all_written(charts.across_instances(one, self.study), folder, f"all_{number}")
            for number, one in enumerate(self.overviews, 1)
            if pictured
        }
        groups = shops_in(self.study)
        shops = {
            number: _written(side_by_side(group), folder, f"shops_{number}")
            for number, group in enumerate(groups, 1)
            if number <= pictured
        }
        return template("htga_deap.study", "report.html").render(
            **vars(self),
            groups=groups,
            pictures={"problems": problems, "overall": overall, "shops": shops},
            tables=tables,
            notes_of=typesetting.notes_of,
        )


def _stem(number: int, analysis: Analysis) -> str:
    return f"{number}_{re.sub(r'[^A-Za-z0-9-]+', '_', analysis.problem.name)[:LONGEST_STEM]}"


def _all_written(pictures: Iterable[charts.Picture], folder: Path, stem: str) -> Shown:
    return [(one.caption, _written(one.figure, folder, f"{stem}_{one.name}")) for one in pictures]


def _written(figure: Figure, folder: Path, stem: str) -> str:
    """Write it as PDF and PNG; returns the PNG as text."""
    png = render(figure, "png", DPI)
    figure.set_layout_engine("none")  # laying out again would take as long as drawing
    write_whole(folder / f"{stem}.png", png)
    write_whole(folder / f"{stem}.pdf", render(figure, "pdf"))
    return base64.b64encode(png).decode()
