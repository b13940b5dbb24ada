"""Mamdani fuzzy inference with two inputs (Mamdani and Assilian 1975), for ``weights=fis``.

A fuzzy set is a row of membership grades, sampled at evenly spaced points from 0 to 1.
"""

from htga_deap.kernels.runtime.jit import inline, kernel
from htga_deap.kernels.search.workspace import Array


@inline
def _grade(sets: Array, index: int, x: float) -> float:
    """Return the membership grade of ``x`` in one set, by linear interpolation."""
    position = x * (sets.shape[1] - 1)
    left = min(int(position), sets.shape[1] - 2)
    return sets[index, left] + (position - left) * (sets[index, left + 1] - sets[index, left])


@inline
def _centroid(outputs: Array, clips: Array) -> float:
    """Return the centroid of the union of the clipped sets, which is linear between samples."""
    area = moment = left = 0.0
    for i in range(outputs.shape[1]):
        right = 0.0
        for index in range(len(outputs)):
            right = max(right, min(clips[index], outputs[index, i]))
        if i:
            area += (left + right) / 2
            moment += (i - 1) * (left + right) / 2 + (left + 2 * right) / 6
        left = right
    return moment / area / (outputs.shape[1] - 1)


@kernel
def infer(
    values: Array,
    inputs: Array,
    outputs: Array,
    centres: Array,
    rules: Array,
    centroid: bool,
    clips: Array,
    weights: Array,
) -> None:
    """Write the two weights of each schedule.

    Args:
        values: Two objective values per row. Each column is min-max scaled to the range 0 to 1.
        inputs: The fuzzy sets of a scaled value.
        outputs: The fuzzy sets of the first objective's weight.
        centres: The centroid of each output set.
        rules: The index of the output set for each pair of input sets.
        centroid: Whether to defuzzify by the centroid method. Otherwise the height method is used,
            which takes the mean of the ``centres``, weighted by the strengths of the rules.
        clips: Scratch space for the height at which each output set is clipped.
        weights: Receives two weights per row, which add up to one.
    """
    low_x = high_x = values[0, 0]
    low_y = high_y = values[0, 1]
    for row in range(len(values)):
        low_x, high_x = min(low_x, values[row, 0]), max(high_x, values[row, 0])
        low_y, high_y = min(low_y, values[row, 1]), max(high_y, values[row, 1])
    for row in range(len(values)):
        x = (values[row, 0] - low_x) / (high_x - low_x) if high_x > low_x else 0.0
        y = (values[row, 1] - low_y) / (high_y - low_y) if high_y > low_y else 0.0
        total = moment = 0.0
        for index in range(len(clips)):
            clips[index] = 0.0
        for a in range(len(inputs)):
            grade = _grade(inputs, a, x)
            for b in range(len(inputs)):
                strength = min(grade, _grade(inputs, b, y))
                consequent = rules[a, b]
                total += strength
                moment += strength * centres[consequent]
                clips[consequent] = max(clips[consequent], strength)
        weight = _centroid(outputs, clips) if centroid else moment / total
        weights[row, 0], weights[row, 1] = weight, 1 - weight
