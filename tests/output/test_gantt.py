"""The Gantt chart as a picture."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import Rectangle
from plain_hybrid_shop import ALL_PARTS, random_hybrid_shop

from htga_deap import Instance
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.output.figures import render_pages
from htga_deap.output.gantt.figure import gantt_figure, gantt_pages
from htga_deap.output.gantt.panels import SHADES

WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)".*?>(.*?)</word>')


def words_in(figures):
    """Return the sorted words of a PDF file with these pages, and their positions in points."""
    Path("chart.pdf").write_bytes(render_pages(figures))
    text = subprocess.check_output(["pdftotext", "-bbox", "chart.pdf", "-"], text=True)
    words = sorted((word, float(x), float(y)) for x, y, word in WORD.findall(text))
    return [word for word, _, _ in words], np.array([position for _, *position in words])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext on the PATH")
@pytest.mark.parametrize(
    "instance",
    [
        lambda: random_hybrid_shop(1, 8, 2, ALL_PARTS),
        lambda: Instance(
            [[90, 4], [3, 70], [1, 30]], [50, 60, 200], jobs=["größe", "$x$", "(a\\"], unit="hours"
        ),
    ],
)
def test_pdf_pages_have_the_same_texts_in_the_same_places_as_the_figure(instance):
    instance = instance()
    plan = decoder_for(instance).plan(np.arange(len(instance.jobs)))
    words, positions = words_in(gantt_pages(plan))
    expected_words, expected_positions = words_in([gantt_figure(plan)])
    assert words == expected_words
    assert set(instance.jobs) <= set(words)
    distances = np.abs(positions[:, None] - expected_positions).max(axis=2)
    assert distances[np.equal.outer(words, words) & (distances < 0.5)].size >= len(words)


def test_the_legend_shows_every_shade_of_the_bars():
    plan = decoder_for(Instance([[5, 4], [3, 7]], [50, 6])).plan(np.arange(2))
    (legend,) = gantt_figure(plan).legends
    shown = {to_hex(patch.get_facecolor()) for patch in legend.findobj(Rectangle)}
    assert shown >= set(SHADES.flat)
