"""The cache of compiled code is renewed when the source changes, and survives damage."""

import shutil
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

from htga_deap.kernels.runtime import cache
from htga_deap.kernels.runtime.jit import kernel


def folder_for(monkeypatch, source):
    monkeypatch.setattr(cache, "__file__", str(source / "runtime/cache.py"))
    return cache.cache_folder.__wrapped__()


@pytest.mark.parametrize(
    "changed", ["kernels/fuzzy.py", "kernels/search/budget.py", "flowshop/flows.py"]
)
def test_a_change_to_anything_compiled_moves_the_cache(tmp_path, monkeypatch, changed):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    package = Path(cache.__file__).parents[2]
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


def plus_one(value):
    return value + 1


@pytest.fixture
def temporary_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)


def compilations(value=1):
    """Return how often a fresh kernel compiles, as it would in a new process."""
    compiled = kernel(plus_one)
    assert compiled(value) == value + 1
    return compiled.stats.cache_misses.total()


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: b"cno_such_module\nname\n.",
        lambda data: data[: len(data) // 2] + bytes(8) + data[len(data) // 2 + 8 :],
    ],
)
def test_a_damaged_cache_is_rebuilt(temporary_cache, files, damage):
    assert [compilations(), compilations()] == [1, 0]
    (file,) = Path().rglob(files)
    file.write_bytes(damage(file.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_a_full_cache_never_gives_the_code_of_another_signature(temporary_cache, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    compilations(1)
    next(Path().rglob("*.nbi")).unlink()
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [compilations(0.5), compilations(0.5)] == [1, 1]


def test_without_the_compiler_the_message_is_short(shell):
    text = shell("NUMBA_DISABLE_JIT=1 htga", expect=2)
    assert text.startswith("htga: NUMBA_DISABLE_JIT is set")
    assert text.count("\n") == 1
