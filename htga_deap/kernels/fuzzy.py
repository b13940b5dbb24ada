"""Mamdani inference on two inputs, from sets sampled evenly on 0..1."""

from htga_deap.kernels.runtime.jit import inline, kernel
from htga_deap.kernels.search.workspace import Array


@inline
def _grade(sets: Array, which: int, x: float) -> float:
    position = x * (sets.shape[1] - 1)
    left = min(int(position), sets.shape[1] - 2)
    return sets[which, left] + (position - left) * (sets[which, left + 1] - sets[which, left])


@inline
def _centroid(outputs: Array, clips: Array) -> float:
    """The centre of the union of the clipped sets, taken as straight between samples."""
    area = moment = left = 0.0
    for i in range(outputs.shape[1]):
        right = 0.0
        for which in range(len(outputs)):
            right = max(right, min(clips[which], outputs[which, i]))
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
    """Write two weights for each row of values, which are min-max scaled over all rows."""
    low_x = high_x = values[0, 0]
    low_y = high_y = values[0, 1]
    for row in range(len(values)):
        low_x, high_x = min(low_x, values[row, 0]), max(high_x, values[row, 0])
        low_y, high_y = min(low_y, values[row, 1]), max(high_y, values[row, 1])
    for row in range(len(values)):
        x = (values[row, 0] - low_x) / (high_x - low_x) if high_x > low_x else 0.0
        y = (values[row, 1] - low_y) / (high_y - low_y) if high_y > low_y else 0.0
        total = moment = 0.0
        for which in range(len(clips)):
            clips[which] = 0.0
        for a in range(len(inputs)):
            grade = _grade(inputs, a, x)
            for b in range(len(inputs)):
                strength = min(grade, _grade(inputs, b, y))
                then = rules[a, b]
                total += strength
                moment += strength * centres[then]
                clips[then] = max(clips[then], strength)
        weight = _centroid(outputs, clips) if centroid else moment / total
        weights[row, 0], weights[row, 1] = weight, 1 - weight
