"""Tests that the operators in my_ops.py follow the protocols of their slots."""

from my_ops import ShuffleWindow, reversals

from htga_deap import check_operator


def test_shuffle_window():
    check_operator("local_search", ShuffleWindow(width=4, tries=8))


def test_reversals():
    check_operator("neighborhood", reversals)
