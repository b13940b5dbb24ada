import shutil
from pathlib import Path

from htga_deap.kernels import jit


def folder_for(monkeypatch, source):
    monkeypatch.setattr(jit, "__file__", str(source / "jit.py"))
    return jit.cache_folder.__wrapped__()


def test_a_change_to_any_kernel_moves_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    source = shutil.copytree(Path(jit.__file__).parent, tmp_path / "kernels")
    before = folder_for(monkeypatch, source)
    assert before == folder_for(monkeypatch, source)
    (source / "meter.py").write_text("# changed")
    assert before != folder_for(monkeypatch, source)


def test_without_a_writable_home_the_cache_is_temporary(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(jit, "user_cache_path", lambda name: tmp_path / "file" / name)
    monkeypatch.setattr(jit.tempfile, "tempdir", str(tmp_path))
    assert jit.cache_folder.__wrapped__().parent.parent == tmp_path
