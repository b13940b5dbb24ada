"""Priorities as weights or as ranks, and release dates before the start."""

import pytest
from sheets import answered, question, saved, with_column

from htga_deap import InputError, read_instance


@pytest.mark.parametrize("heading", ["Priority", "Rank", "Dringlichkeit"])
def test_whether_priorities_are_ranks_or_weights_is_asked(heading):
    path = saved(with_column(5, heading, [1, 3, 2, "", 1]))
    assert "is 1 or 3 the most urgent?" in str(question(path, weight=heading))
    ranked = answered(path, weight=heading)
    assert ranked.weights.tolist() == [3, 1, 2, 1, 3]
    assert "1 is the most urgent, and has the weight 3" in " ".join(ranked.notes)
    assert read_instance(path, weight=heading, urgent="high").weights.tolist() == [1, 3, 2, 1, 1]


@pytest.mark.parametrize("heading", ["Weight", "Profit"])
def test_weights_are_not_asked_about(heading):
    path = saved(with_column(5, heading, [1, 3, 2, 2, 1]))
    assert read_instance(path, weight=heading).weights.tolist() == [1, 3, 2, 2, 1]


def test_ranks_need_their_column():
    with pytest.raises(InputError, match=r"read\.weight=HEADING"):
        read_instance(saved(with_column(5, "Priority", [1, 3, 2, 2, 1])), urgent="low")


def test_a_release_date_before_the_start_is_noted():
    rows = [["Job", "Saw", "Release"], ["A", 5, "2027-03-14"], ["B", 7, "2027-03-15 09:00+02"]]
    shop = read_instance(saved(rows), start="2027-03-15T06:00+01", unit="minutes")
    assert shop.release.tolist() == [0, 120]
    assert "flowtime is measured from there: line 2, column Release." in " ".join(shop.notes)
