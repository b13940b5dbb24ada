"""A study's files."""

import base64
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from htga_deap.errors import Shortfall, abridged
from htga_deap.files import write_whole
from htga_deap.output.figures import render_each
from htga_deap.output.report import template
from htga_deap.study import charts, spreadsheets, tables, typesetting
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.fronts import side_by_side
from htga_deap.study.latex import latex
from htga_deap.study.overview import Overview
from htga_deap.study.parallel import shared
from htga_deap.study.records import Naming, Study
from htga_deap.study.shops import Shops, shops_csv, shops_in
from htga_deap.study.statistics.comparisons import worth_listing

DPI = 110
# It goes with a paper's Times, and is embedded five times as fast as Matplotlib's usual font.
LETTERING: Any = {"font.family": "STIXGeneral", "font.size": 12}
LONGEST_STEM = 60

Shown = list[tuple[str, str]]  # captions, and the pictures as text


@dataclass
class Report:
    study: Study
    analyses: list[Analysis]
    overviews: list[Overview]

    @cached_property
    def shops(self) -> list[Shops]:
        return shops_in(self.study)

    def write(self, folder: Path, pictured: int, pair: list[str]) -> None:
        """Only the first ``pictured`` problems get pictures, which take a second or two each."""
        (folder / "figures").mkdir(parents=True, exist_ok=True)
        for name, text in self._tables().items():
            write_whole(folder / name, text)
        with rc_context(LETTERING):
            page = self._page(folder / "figures", pictured, pair)
        write_whole(folder / "report.html", page)
        _warn_of_older_pictures(folder / "figures", (folder / "runs.csv").stat().st_mtime)

    def _tables(self) -> dict[str, str]:
        general = [table for one in self.overviews for table in tables.across_instances(one)]
        if lacking := tables.shortfall(self.study):
            general.insert(0, lacking)
        whole = self._rankings(without=[])
        narrow = self._rankings(without=["rank"])
        files = {
            "runs.csv": spreadsheets.runs_csv(self.analyses, self.study.naming.varied),
            "summary.csv": spreadsheets.summary_csv(self.analyses, self.study.naming.varied),
            "comparisons.csv": spreadsheets.comparisons_csv(self.analyses),
            "sizes.csv": spreadsheets.sizes_csv(self.overviews),
            "ranks.csv": spreadsheets.ranks_csv(self.overviews),
            "missing.csv": spreadsheets.missing_csv(self.study),
            "summary.md": "\n".join(map(typesetting.markdown, general + whole)),
            "summary.tex": latex(general + narrow),
        }
        if self.shops:
            files["shops.csv"] = shops_csv(self.shops)
        return files

    def _rankings(self, without: list[str]) -> list[tables.Table]:
        return [tables.ranking(one, without)._replace(notes=one.warnings) for one in self.analyses]

    def _page(self, folder: Path, pictured: int, pair: list[str]) -> str:
        naming = self.study.naming
        tasks = [
            partial(_problem_pictures, folder, number, analysis, naming, pair)
            for number, analysis in enumerate(self.analyses[:pictured], 1)
        ]
        problems = dict(enumerate(shared(tasks), 1))
        overall = {
            number: _all_written(charts.across_instances(one, naming), folder, f"all_{number}")
            for number, one in enumerate(self.overviews, 1)
            if pictured
        }
        shops = {
            number: _written(side_by_side(group), folder, f"shops_{number}")
            for number, group in enumerate(self.shops, 1)
            if number <= pictured
        }
        return template("htga_deap.study", "report.html").render(
            study=self.study,
            analyses=self.analyses,
            overviews=self.overviews,
            groups=self.shops,
            pictures={"problems": problems, "overall": overall, "shops": shops},
            tables=tables,
            notes_of=typesetting.notes_of,
            worth_listing=worth_listing,
        )


def _warn_of_older_pictures(folder: Path, began: float) -> None:
    """Warn of pictures from an earlier report. They stay, because a paper may use them."""
    older = sorted(file.name for file in folder.glob("*.png") if file.stat().st_mtime < began)
    if older:
        words = f"{folder} also holds pictures that are not of this report: {abridged(older, 3)}."
        warnings.warn(words, Shortfall, stacklevel=1)


def _problem_pictures(
    folder: Path, number: int, analysis: Analysis, naming: Naming, pair: list[str]
) -> Shown:
    name = re.sub(r"[^A-Za-z0-9-]+", "_", analysis.problem.name)[:LONGEST_STEM]
    return _all_written(charts.of_a_problem(analysis, naming, pair), folder, f"{number}_{name}")


def _all_written(pictures: Iterable[charts.Picture], folder: Path, stem: str) -> Shown:
    return [(one.caption, _written(one.figure, folder, f"{stem}_{one.name}")) for one in pictures]


def _written(figure: Figure, folder: Path, stem: str) -> str:
    """Write it as PDF and PNG; returns the PNG as text."""
    files = render_each(figure, ["png", "pdf"], DPI)
    for kind, content in files.items():
        write_whole(folder / f"{stem}.{kind}", content)
    return base64.b64encode(files["png"]).decode()
