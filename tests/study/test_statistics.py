"""Tests of the rank tests, Holm's correction and Friedman's test."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from htga_deap.study.statistics import comparisons, rank_tests
from htga_deap.study.statistics.comparisons import apply_holm, compare, compare_all, worse_than_best
from htga_deap.study.statistics.friedman import friedman
from htga_deap.study.statistics.rank_tests import rank_sum_p, signed_rank_p

samples_with_ties = st.lists(st.integers(-3, 3), min_size=1, max_size=6).map(np.array)


def two_sided(sums, observed):
    sums = np.array(sums)
    return min(1, 2 * min((sums <= observed).mean(), (sums >= observed).mean()))


@given(samples_with_ties, samples_with_ties)
def test_the_rank_sum_test_matches_enumeration(first, second):
    ranks = stats.rankdata([*first, *second])
    sums = [sum(subset) for subset in combinations(ranks, len(first))]
    assert rank_sum_p(first, second) == pytest.approx(two_sided(sums, ranks[: len(first)].sum()))


@given(samples_with_ties)
def test_the_signed_rank_test_matches_enumeration(differences):
    kept = differences[differences != 0]
    ranks = stats.rankdata(abs(kept))
    sums = [ranks @ signs for signs in product([0, 1], repeat=len(kept))]
    assert signed_rank_p(differences) == pytest.approx(two_sided(sums, ranks[kept > 0].sum()))


def test_one_run_against_many_tied_runs_is_too_few():
    # The odd value goes to the single run in 1 of 16 assignments, and the test has two sides.
    (comparison,) = compare_all({"many": dict.fromkeys(range(15), 1.0), "one": {99: 0.5}})
    assert (comparison.p, comparison.verdict) == (pytest.approx(2 / 16), "too few runs")


def test_p_values_match_published_examples():
    # Both are in SciPy's manual. For Darwin's maize, the negative ranks sum to 24, and 676 of the
    # 2^15 choices of signs give at most that.
    maize = np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    assert signed_rank_p(maize) == pytest.approx(2 * 676 / 2**15)
    # For Shier's ages at diagnosis, U = 3, and 7 of the 126 assignments give at most that.
    men, women = np.array([19, 22, 16, 29, 24]), np.array([20, 11, 17, 12])
    assert rank_sum_p(men, women) == pytest.approx(2 * 7 / 126)


def test_large_samples_get_nearly_the_exact_p(monkeypatch):
    first, second = np.random.default_rng(1).integers(0, 6, (2, 50)) + np.array([[1], [0]])
    second[:25] += 1
    exact = rank_sum_p(first, second), signed_rank_p(first - second)
    monkeypatch.setattr(rank_tests, "MAX_EXACT_STEPS", 0)
    monkeypatch.setattr(rank_tests, "MAX_EXACT_PAIRS", 0)
    near = rank_sum_p(first, second), signed_rank_p(first - second)
    assert near == pytest.approx(exact, abs=0.01)
    assert rank_sum_p(np.ones(999), np.zeros(1)) == pytest.approx(2 / 1000, rel=0.5)


def test_the_seeds_decide_between_a_paired_and_an_unpaired_test():
    high, low = dict(enumerate(range(10, 18))), dict(enumerate([1, 3, 2, 7, 5, 8, 4, 9]))
    (paired,) = compare_all({"low": low, "high": high})
    assert (paired.test, paired.p) == ("Wilcoxon signed-rank", 2 / 2**8)
    assert paired.sentence.startswith("high is better than low (p = 0.0078; A = 1.00")
    (unpaired,) = compare_all({"a": high, "b": {seed + 50: value for seed, value in low.items()}})
    assert (unpaired.test, unpaired.p) == ("Mann-Whitney U", pytest.approx(2 / 12870))
    assert compare_all({"a": high, "b": high})[0].verdict == "no difference shown"
    assert compare_all({"a": {0: 5, 1: 6}, "b": {0: 1, 1: 1}})[0].verdict == "too few runs"


def test_values_that_differ_by_rounding_errors_are_tied():
    assert (
        compare("a", "b", dict.fromkeys(range(9), 0.1 + 0.2), dict.fromkeys(range(9), 0.3)).p == 1
    )


def test_holms_correction():
    family = [replace(compare("a", "b", {0: 1}, {0: 2}), p=p) for p in (0.04, 0.01, 0.03)]
    assert [comparison.holm_p for comparison in apply_holm(family)] == pytest.approx(
        [0.06, 0.03, 0.06]
    )


@pytest.mark.parametrize(("variants", "max_tested"), [(9, 5000), (20, 20)])
def test_equal_variants_are_called_worse_in_at_most_5_percent_of_studies(
    monkeypatch, variants, max_tested
):
    monkeypatch.setattr(comparisons, "MAX_TESTED_PAIRS", max_tested)
    studies = np.random.default_rng(0).normal(size=(600, variants, 20))
    false_findings = 0
    for study in studies:
        ranked = sorted(study.tolist(), key=sum, reverse=True)
        samples = {f"v{rank}": dict(enumerate(runs)) for rank, runs in enumerate(ranked)}
        false_findings += bool(worse_than_best(compare_all(samples)))
    assert 0 < false_findings <= 0.05 * len(studies)


def test_holms_correction_counts_all_pairs_of_many_variants():
    samples = {f"v{k}": {seed: seed - 100 * k for seed in range(12)} for k in range(9)}
    assert [one.holm_p for one in compare_all(samples)] == [36 * 2 / 2**12] * 36


# Table 6 of Demšar (2006): the AUC of four variants of C4.5 on 14 data sets, in thousandths. His
# ranks distinguish the two values of 975, so one is written as 975.1.
DEMSAR = {
    "C4.5": [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
    "m": [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
    "cf": [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975.1, 946],
    "m+cf": [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
}


def test_friedmans_test_on_demsars_example():
    test = friedman(list(DEMSAR), -np.transpose(list(DEMSAR.values())))
    published = {"m+cf": 1.964, "m": 2.0, "cf": 2.893, "C4.5": 3.143}
    assert test.mean_ranks == pytest.approx(published, abs=0.001)
    assert list(test.mean_ranks) == list(published)
    assert test.critical_difference == pytest.approx(1.25, abs=0.005)
    from_scipy = stats.friedmanchisquare(*DEMSAR.values())
    assert (test.chi_squared, test.chi_squared_p) == pytest.approx(from_scipy)
    assert test.chi_squared == pytest.approx(9.28 / (1 - 78 / 840), abs=0.01)  # his, tie-corrected
    assert test.p < 0.05
    assert test.cliques == [list(published)]  # he also finds no pair that differs


def test_friedmans_test_on_few_instances_and_on_ties():
    # Three instances that agree: 6 of the 6^3 ways to rank them do.
    agreed = friedman(list("abc"), np.array([[1, 2, 3]] * 3))
    assert (agreed.chi_squared, agreed.p) == pytest.approx((6, 6 / 6**3))
    # With two variants it is the sign test, where chi-squared would give 0.025.
    assert friedman(list("ab"), np.array([[1, 2]] * 5)).p == pytest.approx(2 / 2**5)
    tied = friedman(list("abc"), np.ones((4, 3)))
    assert (tied.chi_squared, tied.p, tied.cliques) == (0, 1, [["a", "b", "c"]])


@pytest.mark.parametrize(
    ("ranks", "words"),
    [
        ([[1, 2]] * 5, "too few instances"),  # the smallest p is 2 / 2^5
        ([[1, 2]] * 5 + [[2, 1]], "no difference shown"),
        ([[1, 2]] * 6, "the variants differ"),
        ([[1, 2, 3]] * 2, "too few instances"),
        ([[1, 2, 3, 4]] * 2, "No two mean ranks can be that far apart"),
    ],
)
def test_friedmans_test_says_if_it_could_not_have_been_significant(ranks, words):
    assert words in friedman(list("abcd"[: len(ranks[0])]), np.array(ranks)).sentence


def test_cliques_may_overlap():
    # On eight instances, ranks must lie 1.66 apart.
    test = friedman(list("abcd"), np.array([[1, 2, 3, 4]] * 8))
    assert test.cliques == [["a", "b"], ["b", "c"], ["c", "d"]]
