import gc
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("quick")
gc.set_threshold(20_000)  # as the commands do: compiling and composing make many objects

# A background job ignores SIGINT, and nohup ignores SIGHUP. Our commands would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

PAUSE_RULE = """
import time
from pathlib import Path

def pause(run):
    if Path("pause").exists() and {condition}:
        Path("paused").touch()
        while Path("pause").exists():
            time.sleep(0.01)
    return False
"""


def pytest_collection_modifyitems(items):
    """Start the long tests first, so that no core idles at the end while one of them finishes."""
    items.sort(key=lambda item: not item.get_closest_marker("long"))
    gc.freeze()  # as the commands do, so that the collector never scans the imported modules


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """Every test runs in an empty folder outside the checkout."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def own_modules(tmp_path):
    """Forget the modules that a test imported from its folder, so that the next finds its own."""
    yield
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def command(monkeypatch, capsys):
    """Run a command in this process, which is quick. Returns its status and all that it printed."""

    def run(name, *arguments):
        from htga_deap.cli import main, plan, report

        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        status = 0
        try:
            {"htga": main, "htga-plan": plan, "htga-report": report}[name].main()
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def htga(command):
    """Run htga into the folder ``out``, without a picture, and expect the status ``expect``."""

    def run(*arguments, out="run", expect=0):
        place = f"hydra.{'sweep' if '-m' in arguments else 'run'}.dir={out}"
        status, text = command(
            "htga", *arguments, *([place] if out else []), "output.pictures=false"
        )
        assert status == expect, text
        assert "Traceback" not in text or expect == 1
        return text

    return run


@pytest.fixture
def shell():
    """Run a line in a real shell."""

    def run(line, expect=0):
        done = subprocess.run(["bash", "-ec", line], capture_output=True, text=True, timeout=280)
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture
def paused(own_modules):
    """Start a command, and return its process once a run waits in the middle of its search.

    The run waits when ``condition`` holds, and continues when the file "pause" is deleted. So a
    signal arrives at the intended moment, however busy the machine is.
    """
    started = []

    def start(line, condition):
        Path("pausing.py").write_text(PAUSE_RULE.format(condition=condition))
        Path("conf/stop_rule").mkdir(parents=True)
        Path("conf/stop_rule/pause.yaml").write_text("_target_: pausing.pause\n")
        Path("pause").touch()
        arguments = [*line.split(), "stop_rule=pause"]
        process = subprocess.Popen(
            arguments, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        started.append(process)
        while not Path("paused").exists():
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.01)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
