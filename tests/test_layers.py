"""Each part imports only from those before it, and no object's private members are used."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = [
    *(
        "version",
        "errors",
        "files",
        "locks",
        "quoting",
        "plugins",
        "plan_format",
        "flowshop",
        "readers",
        "kernels",
    ),
    *("protocols", "operators", "results", "search", "config", "api", "checking", "output"),
    *("study", "cli"),
]
WAYS_BACK = {("flowshop/instance.py", "readers"), ("results/result.py", "output")}
SOURCES = {
    str(path.relative_to(top)): path
    for top, pattern in [(ROOT / "htga_deap", "**/*.py"), (ROOT, "operators/**/*.py")]
    for path in top.glob(pattern)
    if not path.name.startswith("__") or path.parent != top
}


def nodes(name, kind):
    tree = ast.parse(SOURCES[name].read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_lead_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    if layer == "search":
        allowed.remove("operators")
    files = [name for name in SOURCES if Path(name).parts[0].removesuffix(".py") == layer]
    assert files
    for name in files:
        modules = [node.module.split(".") for node in nodes(name, ast.ImportFrom)]
        imported = {parts[1] for parts in modules if parts[0] == "htga_deap" and parts[1:]}
        assert {(name, other) for other in imported - set(allowed)} <= WAYS_BACK


def test_the_engine_and_the_operators_keep_to_their_own_private_members():
    reached = [
        f"{name}: {ast.unparse(node)}"
        for name in SOURCES
        if name.startswith(("search/", "operators/"))
        for node in nodes(name, ast.Attribute)
        if node.attr.startswith("_")
        and not node.attr.startswith("__")
        and node.attr not in ("_fields", "_replace")  # of named tuples
        and ast.unparse(node.value) != "self"
    ]
    assert not reached
