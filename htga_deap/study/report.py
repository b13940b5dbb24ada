"""Writing a study's report: the HTML page, the tables and the pictures."""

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

from htga_deap.errors import QualityWarning, abridged
from htga_deap.files import write_atomically
from htga_deap.output.figures import render_each
from htga_deap.output.report import template
from htga_deap.study import charts, spreadsheets, tables, typesetting
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.fronts import plot_shop_fronts
from htga_deap.study.latex import latex
from htga_deap.study.overview import Overview
from htga_deap.study.parallel import run_in_two_processes
from htga_deap.study.records import Study, VariantNames
from htga_deap.study.shops import ShopComparison, shops_csv, shops_in
from htga_deap.study.statistics.comparisons import listed_comparisons

DPI = 110
# The STIX font resembles Times, in which many papers are set. It is also embedded in a PDF five
# times as fast as Matplotlib's default font.
FONT_SETTINGS: Any = {"font.family": "STIXGeneral", "font.size": 12}
MAX_STEM_LENGTH = 60  # a picture's file name has at most this many characters of the problem's name

EmbeddedPictures = list[tuple[str, str]]  # each picture's caption and its PNG in base64


@dataclass
class Report:
    """An analysed study, ready to be written to files.

    Attributes:
        study: The runs.
        analyses: One analysis per problem.
        overviews: The comparisons across instances, at most one per choice of objectives.
    """

    study: Study
    analyses: list[Analysis]
    overviews: list[Overview]

    @cached_property
    def shops(self) -> list[ShopComparison]:
        """The comparisons of shops that ran the same jobs."""
        return shops_in(self.study)

    def write(self, folder: Path, picture_limit: int, pair: list[str]) -> None:
        """Write all files of the report.

        Args:
            folder: The output folder, which is created if necessary.
            picture_limit: How many problems get pictures, which take a second or two per problem.
            pair: The two variants whose attainment is compared. If empty, each problem's best two.
        """
        (folder / "figures").mkdir(parents=True, exist_ok=True)
        for name, text in self._table_files().items():
            write_atomically(folder / name, text)
        with rc_context(FONT_SETTINGS):
            page = self._render_page(folder / "figures", picture_limit, pair)
        write_atomically(folder / "report.html", page)
        _warn_of_old_pictures(folder / "figures", (folder / "runs.csv").stat().st_mtime)

    def _table_files(self) -> dict[str, str]:
        """Return the text of each CSV, Markdown and LaTeX file, by file name."""
        general = [
            table for overview in self.overviews for table in tables.across_instances(overview)
        ]
        if unfinished_counts := tables.unfinished_table(self.study):
            general.insert(0, unfinished_counts)
        rankings = self._rankings(without=[])
        rankings_without_rank = self._rankings(without=["rank"])
        files = {
            "runs.csv": spreadsheets.runs_csv(self.analyses, self.study.naming.varied),
            "summary.csv": spreadsheets.summary_csv(self.analyses, self.study.naming.varied),
            "comparisons.csv": spreadsheets.comparisons_csv(self.analyses),
            "sizes.csv": spreadsheets.sizes_csv(self.overviews),
            "ranks.csv": spreadsheets.ranks_csv(self.overviews),
            "missing.csv": spreadsheets.missing_csv(self.study),
            "summary.md": "\n".join(map(typesetting.markdown, general + rankings)),
            "summary.tex": latex(general + rankings_without_rank),
        }
        if self.shops:
            files["shops.csv"] = shops_csv(self.shops)
        return files

    def _rankings(self, without: list[str]) -> list[tables.StudyTable]:
        return [
            tables.ranking(analysis, without)._replace(notes=analysis.warnings)
            for analysis in self.analyses
        ]

    def _render_page(self, folder: Path, picture_limit: int, pair: list[str]) -> str:
        """Write the pictures to ``folder``, and return the HTML page that embeds them."""
        naming = self.study.naming
        tasks = [
            partial(_write_problem_pictures, folder, number, analysis, naming, pair)
            for number, analysis in enumerate(self.analyses[:picture_limit], 1)
        ]
        problems = dict(enumerate(run_in_two_processes(tasks), 1))
        overall = {
            number: _write_pictures(
                charts.overview_pictures(overview, naming), folder, f"all_{number}"
            )
            for number, overview in enumerate(self.overviews, 1)
            if picture_limit
        }
        shops = {
            number: _write_figure(plot_shop_fronts(group), folder, f"shops_{number}")
            for number, group in enumerate(self.shops, 1)
            if number <= picture_limit
        }
        return template("htga_deap.study", "report.html").render(
            study=self.study,
            analyses=self.analyses,
            overviews=self.overviews,
            groups=self.shops,
            pictures={"problems": problems, "overall": overall, "shops": shops},
            tables=tables,
            table_notes=typesetting.table_notes,
            listed_comparisons=listed_comparisons,
        )


def _warn_of_old_pictures(folder: Path, report_time: float) -> None:
    """Warn of pictures from an earlier report. They stay, because a paper may use them."""
    older = sorted(file.name for file in folder.glob("*.png") if file.stat().st_mtime < report_time)
    if older:
        message = f"{folder} still has pictures from an earlier report: {abridged(older, 3)}."
        warnings.warn(message, QualityWarning, stacklevel=1)


def _write_problem_pictures(
    folder: Path, number: int, analysis: Analysis, naming: VariantNames, pair: list[str]
) -> EmbeddedPictures:
    name = re.sub(r"[^A-Za-z0-9-]+", "_", analysis.problem.name)[:MAX_STEM_LENGTH]
    return _write_pictures(
        charts.problem_pictures(analysis, naming, pair), folder, f"{number}_{name}"
    )


def _write_pictures(
    pictures: Iterable[charts.Picture], folder: Path, stem: str
) -> EmbeddedPictures:
    return [
        (picture.caption, _write_figure(picture.figure, folder, f"{stem}_{picture.name}"))
        for picture in pictures
    ]


def _write_figure(figure: Figure, folder: Path, stem: str) -> str:
    """Write the figure as PDF and PNG, and return the PNG in base64."""
    files = render_each(figure, ["png", "pdf"], DPI)
    for extension, content in files.items():
        write_atomically(folder / f"{stem}.{extension}", content)
    return base64.b64encode(files["png"]).decode()
