"""Each part imports only from those before it, and no object's private members are used."""

import ast
from pathlib import Path

import pytest
from sources import SOURCES

LAYERS = [
    *("version", "errors", "files", "locks", "quoting", "plugins", "plan_format"),
    *("flowshop", "readers", "kernels", "protocols", "operators", "results", "search"),
    *("config", "api", "checking", "output", "study", "cli"),
]
WAYS_BACK = {("flowshop/instance.py", "readers"), ("results/result.py", "output")}


def nodes(name, kind):
    tree = ast.parse(SOURCES[name].read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_lead_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    if layer == "search":
        allowed.remove("operators")
    if layer == "output":
        allowed.remove("readers")
    files = [name for name in SOURCES if Path(name).parts[0].removesuffix(".py") == layer]
    assert files
    for name in files:
        modules = [node.module.split(".") for node in nodes(name, ast.ImportFrom)]
        imported = {parts[1] for parts in modules if parts[0] == "htga_deap" and parts[1:]}
        assert {(name, other) for other in imported - set(allowed)} <= WAYS_BACK


def test_the_strict_reader_imports_nothing_from_inference():
    files = [name for name in SOURCES if name.startswith("readers/tables/strict/")]
    imported = {node.module for name in files for node in nodes(name, ast.ImportFrom)}
    assert files
    assert not [module for module in imported if ".inference" in module]


def test_the_engine_and_the_operators_keep_to_their_own_private_members():
    reached = [
        f"{name}: {ast.unparse(node)}"
        for name in SOURCES
        if name.startswith(("search/", "operators/"))
        for node in nodes(name, ast.Attribute)
        if node.attr.startswith("_")
        and not node.attr.startswith("__")
        and node.attr not in ("_asdict", "_fields", "_replace")  # of named tuples
        and ast.unparse(node.value) != "self"
    ]
    assert not reached
