import shutil
from pathlib import Path

import pytest

from htga_deap.kernels import cache


def folder_for(monkeypatch, source):
    monkeypatch.setattr(cache, "__file__", str(source / "cache.py"))
    return cache.cache_folder.__wrapped__()


@pytest.mark.parametrize("changed", ["kernels/meter.py", "flowshop/flows.py"])
def test_a_change_to_anything_compiled_moves_the_cache(tmp_path, monkeypatch, changed):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    package = Path(cache.__file__).parents[1]
    source = shutil.copytree(package / "kernels", tmp_path / "kernels")
    shutil.copytree(package / "flowshop", tmp_path / "flowshop")
    before = folder_for(monkeypatch, source)
    assert before == folder_for(monkeypatch, source)
    (tmp_path / changed).write_text("# changed")
    assert before != folder_for(monkeypatch, source)


def test_without_a_writable_home_the_cache_is_temporary(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "file" / name)
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert cache.cache_folder.__wrapped__().parent.parent == tmp_path
