"""The package stays easy to find one's way in: small folders, unique names and docstrings."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path

from sources import ROOT, SOURCES

MAX_MODULES = 20  # in one folder, without its __init__.py
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in SOURCES.items()}


def public(body):
    definitions = (node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef))
    return [node for node in definitions if not node.name.startswith("_")]


def parameters(definition):
    """Return the parameters of a function, or those of a class's undocumented constructor."""
    if isinstance(definition, ast.ClassDef):
        methods = (node for node in definition.body if isinstance(node, ast.FunctionDef))
        constructors = [m for m in methods if m.name == "__init__" and not ast.get_docstring(m)]
        return parameters(constructors[0]) if constructors else []
    names = (node.arg for node in ast.walk(definition.args) if isinstance(node, ast.arg))
    return [name for name in names if name not in ("self", "cls") and not name.startswith("_")]


def is_documented(definition):
    """Return whether the docstring has each parameter in a list, or in double backticks."""
    if any(re.search("setter|overload", ast.unparse(node)) for node in definition.decorator_list):
        return True
    text = ast.get_docstring(definition)
    return bool(text) and all(
        re.search(rf"(?m)^\s*(\w+, )*\**{name}(, \w+)*:|``\**{name}``", text)
        for name in parameters(definition)
    )


def test_every_module_has_a_docstring():
    assert [name for name, tree in TREES.items() if not ast.get_docstring(tree)] == []


def test_every_public_definition_has_a_docstring_that_names_its_parameters():
    undocumented = []
    for name, tree in TREES.items():
        definitions = public(tree.body)
        classes = [node for node in definitions if isinstance(node, ast.ClassDef)]
        definitions += [method for node in classes for method in public(node.body)]
        undocumented += [f"{name}: {node.name}" for node in definitions if not is_documented(node)]
    assert undocumented == []


def test_no_two_classes_have_the_same_name():
    names = Counter(
        node.name
        for tree in TREES.values()
        for node in public(tree.body)
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_has_too_many_modules():
    sizes = Counter(Path(name).parent for name in SOURCES if not name.endswith("__init__.py"))
    assert {folder: size for folder, size in sizes.items() if size > MAX_MODULES} == {}


def test_the_wheel_has_every_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    found = {".".join(["htga_deap", *Path(name).parent.parts]) for name in SOURCES}
    assert found | {"htga_deap.conf"} == set(project["tool"]["setuptools"]["packages"])
