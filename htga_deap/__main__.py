"""``htga``, ``python -m htga_deap`` and ``htga-report``, started with little garbage collection."""

import gc
from importlib import import_module


def launch(module: str = "htga_deap.cli.main") -> None:
    # Importing makes many objects and no garbage. Collecting among them, and again at the exit,
    # would slow every short run.
    gc.set_threshold(200_000)
    try:
        command = import_module(module)
        gc.freeze()
        gc.set_threshold(20_000)
        command.main()
    except KeyboardInterrupt:  # while importing
        raise SystemExit(130) from None
    finally:
        gc.freeze()


def launch_report() -> None:
    launch("htga_deap.cli.report")


if __name__ == "__main__":
    launch()
