"""The entry points of ``htga``, ``python -m htga_deap`` and ``htga-report``."""

import gc
from importlib import import_module


def launch(module: str = "htga_deap.cli.main") -> None:
    """Import a command and run it, with less frequent garbage collection.

    Args:
        module: The dotted name of the module whose ``main`` function is the command.
    """
    # Importing creates many objects and no garbage. Scanning them for garbage, during the imports
    # and again at exit, would slow down every short run.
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
    """Run the command ``htga-report``."""
    launch("htga_deap.cli.report")


if __name__ == "__main__":
    launch()
