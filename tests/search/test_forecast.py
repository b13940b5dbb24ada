"""The warning that a run will take very long. The tests use a simulated clock."""

import threading

import pytest

from htga_deap import solve
from htga_deap.api import make_search
from htga_deap.errors import QualityWarning
from htga_deap.search import forecast, periodic
from htga_deap.search.clock import Clock
from htga_deap.search.forecast import Forecast


def warnings_of(monkeypatch, seconds_each, generations=0, **settings):
    """Return the warnings given after ``generations`` and one more local search.

    Each evaluation advances the clock by ``seconds_each``.
    """
    warnings = []

    def search_and_check(schedule, weights, run):
        best = run.evaluator.best_neighbor(schedule, weights)
        if run.generation == generations:
            estimator.check()
            search.interrupt()
        return best

    defaults = {"crossover": "two_point", "local_search": search_and_check, "seed": 1}
    search = make_search("random-101x2-1", defaults | settings)
    monkeypatch.setattr(Clock, "seconds", property(lambda _: search.run.evaluations * seconds_each))
    estimator = Forecast(search, warnings.append)
    search.evolve()
    return warnings


@pytest.mark.parametrize("generations", [0, 2])
def test_a_slow_run_is_warned_with_its_duration_and_advice(monkeypatch, generations):
    # 3,000 generations of 20 searches, each of 5,050 swaps, take 70 days at 20 ms a swap.
    (warning,) = warnings_of(monkeypatch, 0.02, generations)
    assert "about 70 days to reach its limit of 3,000 generations" in warning
    assert "stop.seconds=60" in warning


def test_a_limit_on_evaluations_is_estimated_too(monkeypatch):
    (warning,) = warnings_of(monkeypatch, 0.02, stop={"evaluations": 900_000})
    assert "about 5 hours to reach its limit of 900,000 evaluations" in warning


@pytest.mark.parametrize("stop", [{"generations": 2}, {"generations": 3000, "seconds": 9999}])
def test_a_short_run_or_one_with_a_time_limit_gets_no_warning(monkeypatch, stop):
    assert warnings_of(monkeypatch, 0.002, stop=stop) == []


@pytest.fixture
def stop_after_warning(monkeypatch):
    """Make the warning come early, and stop the run once it has been given."""
    warned = threading.Event()
    format_duration = forecast._format_duration
    monkeypatch.setattr(
        forecast, "_format_duration", lambda seconds: warned.set() or format_duration(seconds)
    )
    monkeypatch.setattr(forecast, "MIN_MEASURED_SECONDS", 0.01)
    monkeypatch.setattr(periodic, "INTERVAL", 0.01)
    rule = "htga_deap.operators.stop_rule.Never.__call__"
    monkeypatch.setattr(rule, lambda _, run: warned.is_set() or run.seconds > 30)


@pytest.mark.parametrize("flags", [[], ["-m"]])
def test_the_commands_print_the_warning(htga, stop_after_warning, flags):
    text = htga(*flags, "stop.generations=1000000000")
    assert "to reach its limit of 1,000,000,000 generations" in text
    assert "algorithm=tuned" in text


def test_solve_warns(stop_after_warning):
    with pytest.warns(QualityWarning, match="the run needs about"):
        solve(stop={"generations": 10**9})
