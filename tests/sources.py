"""The source files of the package, by their paths inside it."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCES = {
    str(path.relative_to(top)): path
    for top, pattern in [(ROOT / "htga_deap", "**/*.py"), (ROOT, "operators/**/*.py")]
    for path in top.glob(pattern)
    if not path.name.startswith("__") or path.parent != top
}
