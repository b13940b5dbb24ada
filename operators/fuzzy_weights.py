"""The paper's fuzzy inference system (FIS), an option of the slot ``weights``."""

import hashlib
import json
from contextlib import suppress
from typing import Any

import numpy as np

from htga_deap.errors import InputError, check_choice
from htga_deap.files import write_atomically
from htga_deap.kernels.fuzzy import infer
from htga_deap.kernels.runtime.cache import cache_folder, sealed, unsealed
from htga_deap.protocols import Matrix, Run

# The points from 0 to 1 at which the membership functions are sampled.
UNIVERSE = np.arange(401) / 400
# The names of scikit-fuzzy's membership functions that a set may use.
SHAPES = ("trimf", "trapmf", "gaussmf", "gauss2mf", "gbellmf", "sigmf", "smf", "zmf", "pimf")


class FuzzyWeights:
    """Derives each schedule's weights from its two objective values, by Mamdani inference.

    Both values are scaled to the range 0 to 1 over the given schedules. The rules yield the weight
    of the first objective, and the second objective gets the remainder. scikit-fuzzy samples the
    sets and finds their centres once, and a compiled kernel does the inference.

    Args:
        inputs: The fuzzy sets of a scaled objective value, by name. A set is the name of a
            membership function followed by its parameters, such as ``["trimf", 0, 0, 0.5]``.
        outputs: The fuzzy sets of the weight, in the same form.
        rules: ``rules[a][b]`` names the output set that applies if the first objective is in the
            input set ``a`` and the second is in ``b``.
        defuzzification: ``"height"`` averages the centres of the output sets, weighted by the
            rules' strengths. ``"centroid"`` takes the centroid of the union of the clipped sets.
    """

    def __init__(
        self,
        inputs: dict[str, list[Any]],
        outputs: dict[str, list[Any]],
        rules: dict[str, dict[str, str]],
        defuzzification: str = "height",
    ) -> None:
        method = check_choice("weights.defuzzification", defuzzification, ("height", "centroid"))
        self._centroid = method == "centroid"
        self._inputs, _ = _cached_sets("inputs", inputs)
        self._outputs, self._centres = _cached_sets("outputs", outputs)
        if gaps := UNIVERSE[self._inputs.max(axis=0) <= 0].tolist():
            raise InputError(f"No set in weights.inputs covers {gaps[0]:g}; widen one of them.")
        self._rules = np.array(
            [[_consequent(rules, a, b, [*outputs]) for b in inputs] for a in inputs]
        )

    def check(self, run: Run) -> None:
        """Raise ``InputError`` if ``run`` has more objectives than the rules cover."""
        if len(run.objectives) > 2:
            raise InputError(
                "weights=fis has rules for two objectives, not three. "
                "Use weights=random or weights=front."
            )

    def __call__(self, values: Matrix, run: Run) -> Matrix:
        weights = np.ones(values.shape)
        if values.shape[1] == 2 and len(values):
            sets = self._inputs, self._outputs, self._centres, self._rules, self._centroid
            clips = np.empty(len(self._outputs))
            infer(np.require(values, np.float64, ("C", "W")), *sets, clips, weights)
        return weights


def _cached_sets(side: str, sets: Any) -> tuple[Matrix, Matrix]:
    """Return the membership grades and the centres of the ``"inputs"`` or ``"outputs"`` sets.

    They are cached on disk, because importing scikit-fuzzy takes a second. ``sealed`` adds a
    checksum to the file, and ``unsealed`` verifies it.
    """
    folder = cache_folder()
    key = hashlib.sha256(f"{len(UNIVERSE)} {sets!r}".encode()).hexdigest()
    file = folder and folder / f"sets-{key[:16]}"
    try:
        table = np.array(json.loads(unsealed(file.read_bytes() if file else b"")))
    except (OSError, ValueError):
        table = _sample_sets(side, sets)
        with suppress(OSError):
            if file:
                write_atomically(file, sealed(json.dumps(table.tolist()).encode()))
    return table[:, :-1].copy(), table[:, -1].copy()


def _sample_sets(side: str, sets: Any) -> Matrix:
    """Return a row per set, with its membership grades over the universe and then its centre."""
    import skfuzzy

    if not isinstance(sets, dict) or not sets:
        raise InputError(f"weights.{side} must name sets, as in {{S: [trimf, 0, 0, 0.5]}}.")
    rows = []
    for name, entry in sets.items():
        key = f"weights.{side}.{name}"
        shape, *numbers = entry if isinstance(entry, list) and entry else [entry]
        function = getattr(skfuzzy, check_choice(f"The shape of {key}", shape, SHAPES))
        try:
            with np.errstate(all="ignore"):
                row = function(UNIVERSE, *([numbers] if shape in ("trimf", "trapmf") else numbers))
        except (AssertionError, TypeError, ValueError) as error:
            raise InputError(f"{key} is not a valid {shape}: {error}") from None
        if not row.max() > 0:
            raise InputError(f"{key} is empty between 0 and 1; move it into that range.")
        rows.append([*row, skfuzzy.defuzz(UNIVERSE, row, "centroid")])
    return np.array(rows, np.float64)


def _consequent(rules: Any, first: str, second: str, outputs: list[str]) -> int:
    """Return the index of the output set that the rules name for two input sets."""
    key = f"weights.rules.{first}.{second}"
    try:
        return outputs.index(check_choice(key, rules[first][second], outputs))
    except (KeyError, TypeError):
        raise InputError(f"{key} is missing; every pair of input sets needs a rule.") from None
