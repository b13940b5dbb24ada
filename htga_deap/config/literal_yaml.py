"""A YAML loader for shop and objective files, without YAML 1.1's surprising conversions.

PyYAML would read ``1:30`` as 90, ``010`` as 8, and ``no`` as false. Here they stay text.
"""

import re
from typing import Any, ClassVar

import yaml

_INTEGER = r"[-+]?(?:0|[1-9][0-9]*)"
_TYPES = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "merge": "<<",
    "int": _INTEGER,
    "float": rf"(?:{_INTEGER}(?:\.[0-9]*)?|[-+]?\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[-+]?\.inf",
}


class LiteralLoader(yaml.SafeLoader):
    """A loader that converts only null, true, false and decimal numbers. All else is text."""

    yaml_implicit_resolvers: ClassVar[Any] = {
        None: [
            (f"tag:yaml.org,2002:{name}", re.compile(f"(?:{pattern})$"))
            for name, pattern in _TYPES.items()
        ]
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        """Build a dict whose keys are all text. A repeated key is an error.

        Args:
            node: The mapping's YAML node. Its own keys override those merged in with ``<<``.
            deep: Ignored, because values are always constructed completely.
        """
        merged: dict[Any, Any] = {}
        mapping = {}
        for key, value in node.value:
            if key.tag == "tag:yaml.org,2002:merge":
                merged = self._merged_keys(value) | merged
                continue
            if not isinstance(key.value, str) or key.value in mapping:
                problem = "this key is repeated, or is not a plain name"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            mapping[key.value] = self.construct_object(value, deep=True)
        return merged | mapping

    def _merged_keys(self, node: Any) -> dict[Any, Any]:
        """Return the keys that ``<<`` merges in, from one mapping or several. The first wins."""
        merged: dict[Any, Any] = {}
        for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(part, yaml.MappingNode):
                problem = "<< needs a mapping, as in <<: *weekdays"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=part.start_mark)
            merged = self.construct_object(part, deep=True) | merged
        return merged
