"""The loader that caches merged configs gives the same configs as Hydra's own."""

from pathlib import Path

import pytest
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.types import RunMode
from omegaconf import OmegaConf

from htga_deap.config import Configs
from htga_deap.config.composition import CachingLoader


def composed(loader, overrides, mode):
    with Configs().translating_errors(overrides):
        config = loader.load_configuration("htga", overrides, mode)
    assert OmegaConf.is_struct(config)
    return OmegaConf.to_container(config)


@pytest.mark.parametrize(
    ("line", "mode"),
    [
        ("", RunMode.RUN),
        (
            "seed=3 algorithm=tuned +note=a hydra.run.dir=x ~mutation_rate mutation=deap",
            RunMode.RUN,
        ),
        ("weights={_target_:a.b} hydra.job.name=b ++elites=1 hydra.verbose=true", RunMode.RUN),
        ("hydra.job.env_copy=[PATH]", RunMode.RUN),
        ("hydra/launcher=joblib crossover=taguchi,deap elites=1,2 seed=1", RunMode.MULTIRUN),
    ],
)
def test_a_cached_config_equals_hydras(monkeypatch, line, mode):
    overrides = line.split()
    loader = CachingLoader([])
    composed(loader, [*overrides, "population_size=9"], mode)
    Path("other").mkdir()
    monkeypatch.chdir("other")
    hydras = ConfigLoaderImpl(loader.get_search_path())
    assert composed(loader, overrides, mode) == composed(hydras, overrides, mode)


def test_a_new_command_sees_an_edit_to_a_users_option():
    option = Path("conf/mutation/mine.yaml")
    option.parent.mkdir(parents=True)
    for step in 1, 2:
        option.write_text(f"_target_: a.b\nstep: {step}\n")
        assert Configs().compose(["mutation=mine"]).mutation.step == step
