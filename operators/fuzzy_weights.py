"""The paper's fuzzy inference system (FIS), an option of the slot ``weights``."""

import hashlib
import json
from contextlib import suppress
from typing import Any

import numpy as np

from htga_deap.errors import InputError, one_of
from htga_deap.files import write_whole
from htga_deap.kernels.fuzzy import infer
from htga_deap.kernels.runtime.cache import cache_folder, sealed, unsealed
from htga_deap.protocols import Matrix, Run

UNIVERSE = np.arange(401) / 400
SHAPES = ("trimf", "trapmf", "gaussmf", "gauss2mf", "gbellmf", "sigmf", "smf", "zmf", "pimf")


class FuzzyWeights:
    """The first objective's weight follows by rules from a schedule's two scaled values.

    scikit-fuzzy builds the sets and their centres once; the inference is compiled.
    """

    def __init__(
        self,
        inputs: dict[str, list[Any]],
        outputs: dict[str, list[Any]],
        rules: dict[str, dict[str, str]],
        defuzzification: str = "height",
    ) -> None:
        method = one_of("weights.defuzzification", defuzzification, ("height", "centroid"))
        self._centroid = method == "centroid"
        self._inputs, _ = _sets("inputs", inputs)
        self._outputs, self._centres = _sets("outputs", outputs)
        if gaps := UNIVERSE[self._inputs.max(axis=0) <= 0].tolist():
            raise InputError(f"No set in weights.inputs covers {gaps[0]:g}; widen one.")
        self._rules = np.array([[_rule(rules, a, b, [*outputs]) for b in inputs] for a in inputs])

    def check(self, run: Run) -> None:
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


def _sets(side: str, sets: Any) -> tuple[Matrix, Matrix]:
    """The sets' grades and centres. They are cached, for scikit-fuzzy takes a second to import."""
    folder = cache_folder()
    key = hashlib.sha256(f"{len(UNIVERSE)} {sets!r}".encode()).hexdigest()
    file = folder and folder / f"sets-{key[:16]}"
    try:
        table = np.array(json.loads(unsealed(file.read_bytes() if file else b"")))
    except (OSError, ValueError):
        table = _sample(side, sets)
        with suppress(OSError):
            if file:
                write_whole(file, sealed(json.dumps(table.tolist()).encode()))
    return table[:, :-1].copy(), table[:, -1].copy()


def _sample(side: str, sets: Any) -> Matrix:
    """A row for each set [shape, parameters...]: its grades over the universe, then its centre."""
    import skfuzzy

    if not isinstance(sets, dict) or not sets:
        raise InputError(f"weights.{side} must name sets, as in {{S: [trimf, 0, 0, 0.5]}}.")
    rows = []
    for name, entry in sets.items():
        key = f"weights.{side}.{name}"
        shape, *numbers = entry if isinstance(entry, list) and entry else [entry]
        function = getattr(skfuzzy, one_of(f"The shape of {key}", shape, SHAPES))
        try:
            with np.errstate(all="ignore"):
                row = function(UNIVERSE, *([numbers] if shape in ("trimf", "trapmf") else numbers))
        except (AssertionError, TypeError, ValueError) as error:
            raise InputError(f"{key} is no valid {shape}: {error}") from None
        if not row.max() > 0:
            raise InputError(f"{key} is empty from 0 to 1; move it into that range.")
        rows.append([*row, skfuzzy.defuzz(UNIVERSE, row, "centroid")])
    return np.array(rows, np.float64)


def _rule(rules: Any, first: str, second: str, outputs: list[str]) -> int:
    key = f"weights.rules.{first}.{second}"
    try:
        return outputs.index(one_of(key, rules[first][second], outputs))
    except (KeyError, TypeError):
        raise InputError(f"{key} is missing; every pair of input sets needs a rule.") from None
