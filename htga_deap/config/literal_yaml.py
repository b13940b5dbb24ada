"""YAML that reads what people mean: ``1:30`` is not 90, ``010`` not 8, and ``no`` not false."""

import re
from typing import Any, ClassVar

import yaml

_WHOLE = r"[-+]?(?:0|[1-9][0-9]*)"
_TYPES = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "merge": "<<",
    "int": _WHOLE,
    "float": rf"(?:{_WHOLE}(?:\.[0-9]*)?|[-+]?\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[-+]?\.inf",
}


class LiteralLoader(yaml.SafeLoader):
    """All else is text, and so is every key."""

    yaml_implicit_resolvers: ClassVar[Any] = {
        None: [
            (f"tag:yaml.org,2002:{name}", re.compile(f"(?:{pattern})$"))
            for name, pattern in _TYPES.items()
        ]
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        merged: dict[Any, Any] = {}
        mapping = {}
        for key, value in node.value:
            if key.tag == "tag:yaml.org,2002:merge":
                merged = self._merged(value) | merged
                continue
            if not isinstance(key.value, str) or key.value in mapping:
                problem = "this key is repeated, or is no name"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            mapping[key.value] = self.construct_object(value, deep=True)
        return merged | mapping

    def _merged(self, node: Any) -> dict[Any, Any]:
        """The keys that ``<<`` brings in, from one mapping or several. The first wins."""
        merged: dict[Any, Any] = {}
        for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(part, yaml.MappingNode):
                problem = "<< needs a mapping, as in <<: *weekdays"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=part.start_mark)
            merged = self.construct_object(part, deep=True) | merged
        return merged
