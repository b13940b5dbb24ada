"""The crossover kernels and orthogonal arrays, checked against the tables of the paper."""

import numpy as np
import pytest

from htga_deap.kernels.crossover import best_levels, taguchi_children, two_point
from htga_deap.operators.crossover import orthogonal_array

# The paper's Table 3 as printed, and the parents, U, children and fitness values of its Table 5.
PRINTED = """1111111111 1111122222 1122211122 1212212211 1221222212 1222121121
             2122112212 2121221111 2112221221 2221111221 2212122112 2211212122"""
LEVELS = np.array([[int(level) - 1 for level in row] for row in PRINTED.split()], np.int8)
FIRST, SECOND = [1, 10, 4, 8, 7, 3, 6, 9, 2, 5], [8, 7, 4, 9, 2, 10, 5, 6, 3, 1]
U = [4, 2, 1, 7, 9, 6, 5, 8, 3, 10]
CHILDREN = """
    1 10 4 8 7 3 6 9 2 5, 1 4 7 9 2 8 10 5 6 3, 4 8 7 9 10 6 2 5 3 1, 1 8 10 7 9 4 2 5 3 6,
    4 8 9 7 2 10 5 6 3 1, 10 7 2 6 4 3 8 9 1 5, 8 3 7 4 6 9 10 5 2 1, 4 10 9 8 6 1 7 3 2 5,
    8 1 10 7 4 9 2 6 3 5, 8 10 5 1 4 7 9 6 3 2, 7 4 1 2 8 10 5 3 9 6, 7 4 1 8 2 3 10 9 5 6"""
FITNESS = """565.2968 624.0732 517.1973 454.0288 674.2050 523.9099
             724.4954 708.6616 408.5810 435.3097 499.7075 637.6585"""


def children(levels):
    out = np.empty(levels.shape, np.int64)
    taguchi_children(
        *(np.array(jobs) - 1 for jobs in (FIRST, SECOND, U)),
        levels,
        np.empty((3, 11), np.int64),
        out,
    )
    return (out + 1).tolist()


def test_table_5_children_are_as_printed_except_in_rows_10_and_12():
    printed = [[*map(int, child.split())] for child in CHILDREN.split(",")]
    different = [row for row, child in enumerate(children(LEVELS), 1) if child != printed[row - 1]]
    assert different == [10, 12]


def test_table_5_levels_and_child_follow_from_its_fitness_values():
    effects, best = np.zeros((2, 10)), np.empty((1, 10), np.int8)
    best_levels(LEVELS, np.array(FITNESS.split(), float), effects, best)
    assert effects[:, 0] == pytest.approx([-329.3260, -329.2771], abs=1e-3)
    assert effects[0, 3] == pytest.approx(-333.4026, abs=1e-3)  # printed as -329.9684
    assert (best[0] + 1).tolist() == [2, 2, 1, 2, 1, 1, 1, 2, 2, 1]
    assert children(best) == [[8, 7, 1, 4, 10, 6, 9, 2, 3, 5]]


def test_zero_responses_stay_finite_and_ties_take_the_first_level():
    effects, best = np.zeros((2, 3)), np.ones((1, 3), np.int8)
    best_levels(orthogonal_array(3), np.zeros(4), effects, best)
    assert np.isfinite(effects).all()
    assert not best.any()


@pytest.mark.parametrize("use_l12", [True, False])
def test_every_array_is_balanced_and_orthogonal(use_l12):
    for factors in [*range(1, 131), 255, 256, 800]:
        signs = orthogonal_array(factors, use_l12) * 2.0 - 1
        assert not signs.sum(axis=0).any()
        assert (signs.T @ signs == len(signs) * np.eye(factors)).all()


def test_array_sizes_and_the_papers_misprints():
    sizes = [len(orthogonal_array(n)) for n in (1, 7, 8, 11, 12, 40, 64)]
    assert sizes == [2, 8, 12, 12, 16, 64, 128]
    misprints = np.argwhere(orthogonal_array(10) != LEVELS) + 1
    assert misprints.tolist() == [[5, 7], [6, 7], [8, 7], [11, 7]]


def test_two_point_fills_the_middle_in_the_second_parents_sequence():
    child = np.empty(6, np.int64)
    two_point(np.arange(6), np.array([3, 5, 1, 0, 2, 4]), 1, 4, np.empty(6, np.int8), child)
    assert child.tolist() == [0, 3, 1, 2, 4, 5]
