"""``htga`` and ``python -m htga_deap``."""

import gc


def launch() -> None:
    # Importing makes many objects and no garbage. Collecting among them, and again at the exit,
    # would slow every short run.
    gc.set_threshold(200_000)
    try:
        from htga_deap.cli.main import main

        gc.freeze()
        gc.set_threshold(20_000)
        main()
    except KeyboardInterrupt:  # while importing
        raise SystemExit(130) from None
    finally:
        gc.freeze()


if __name__ == "__main__":
    launch()
