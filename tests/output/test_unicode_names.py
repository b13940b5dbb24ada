"""Names in any script give valid files, and a warning if a picture cannot show them."""

import warnings
from pathlib import Path

import matplotlib
import openpyxl
from matplotlib.figure import Figure
from sheets import saved

from htga_deap.output import fonts

UNASSIGNED = "\U0001fbfa"  # a code point that no font has
ONLY_IN_STIX = "\N{MATHEMATICAL FRAKTUR CAPITAL A}"


def test_a_character_missing_from_the_default_font_uses_a_fallback_font(monkeypatch):
    other = Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [str(other)])
    figure = Figure()
    figure.suptitle(f"Job {ONLY_IN_STIX}")
    assert not fonts.add_fallback_fonts(figure)
    with warnings.catch_warnings(action="error"):
        figure.savefig("name.png")


def test_a_name_that_no_font_can_draw_gives_a_warning(command, monkeypatch):
    monkeypatch.setattr(fonts, "_font_with", lambda _: None)
    saved([["Job", "切割"], ["A", 4], ["B", 3]])
    status, text = command("htga-plan", "jobs.csv", "--order", "A,B", "-o", "plan.png")
    assert status == 0
    assert 'htga-plan: No installed font can draw "切割"' in text


def test_unprintable_names_give_a_valid_workbook(command):
    odd = "\uffff\ufffe\x01"
    rows = [["Job", f"Saw{odd}", f"Note{odd}"], [f"A{odd}", 4, f"n{odd}"], ["B", 3, UNASSIGNED]]
    path = saved(rows, f"jobs{odd}.csv")
    assert command("htga-plan", path, "--order", f"A{odd},B", "-o", "plan.xlsx")[0] == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert r"A\uffff\ufffe\x01" in [cell for row in book["Jobs"].values for cell in row]
    assert command("htga-plan", path, "--order", "plan.xlsx")[0] == 0
