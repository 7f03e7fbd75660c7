"""From a file to YAML's values, refusing what would be misread on the way."""

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from delab.errors import DelabError
from delab.files import decode

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000  # with every alias written out

DOTTED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_WITH_COMMA = r"(?:[1-9]\d{0,2}(?:,\d{3})+|0,\d+)"
NO_SEPARATORS = "write numbers as in 300000 and 0.5"


class Dotted(float):
    """Typed like 300.000, which is three hundred to some and 300 thousand to others."""


class _Constructor(SafeConstructor):
    def number(self, node: ScalarNode) -> float:
        value = self.construct_yaml_float(node)
        return Dotted(value) if DOTTED.fullmatch(node.value) else value


_Constructor.add_constructor("tag:yaml.org,2002:float", _Constructor.number)


def _check_nodes(node: Node, text: str, sizes: dict[int, float], key: str = "") -> float:
    """Refuses what building the values would hide or never finish. Returns their number."""
    if isinstance(node, ScalarNode) or id(node) in sizes:
        return sizes.get(id(node), 1)
    sizes[id(node)] = math.inf  # for one that holds itself
    if isinstance(node, MappingNode):
        _check_keys([name for name, _ in node.value if isinstance(name, ScalarNode)])
        names = [name.value if isinstance(name, ScalarNode) else key for name, _ in node.value]
        children = [(each, n) for n, pair in zip(names, node.value, strict=True) for each in pair]
    else:
        children = [(each, key) for each in node.value]
    if getattr(node, "flow_style", False):
        _check_commas(node, children, text)
    sizes[id(node)] = 1 + sum(_check_nodes(each, text, sizes, name) for each, name in children)
    if sizes[id(node)] > MAX_VALUES:
        raise _at(node, f"with its aliases written out, this passes {MAX_VALUES:,} values")
    return sizes[id(node)]


def _at(node: Node, cause: str) -> DelabError:
    return DelabError(f"line {node.start_mark.line + 1}: {cause}")


def _check_keys(keys: list[ScalarNode]) -> None:
    """The library's own check skips any mapping with a merge key."""
    seen = set()
    for key in keys:
        if key.value in seen:
            raise _at(key, f'found duplicate key "{key.value}"')
        seen.add(key.value)


def _check_commas(node: Node, children: list[tuple[Node, str]], text: str) -> None:
    """Within brackets a comma parts values, so that 300,000 is 300 and 0. [50,100] is meant so."""
    source = text[node.start_mark.index : node.end_mark.index]
    in_groups = re.fullmatch(rf"\[ *{_WITH_COMMA}(, +{_WITH_COMMA})+ *\]", source)
    for (left, key), (right, _) in pairwise(children):
        if left.end_mark.index + 1 == right.start_mark.index:
            typed = text[left.start_mark.index : right.end_mark.index]
            tail = r"\d.*" if in_groups or isinstance(node, MappingNode) else r"0\d+(\D.*)?"
            if re.fullmatch(rf"[+-]?\d+,{tail}", typed):
                raise _at(left, f"{key}: {typed} would be read as two values; {NO_SEPARATORS}")


def read_yaml(file: Path) -> Any:
    if file.stat().st_size > MAX_BYTES:
        raise DelabError(f"it is larger than the limit of {MAX_BYTES:,} bytes")
    text = decode(file.read_bytes()).replace("\N{NO-BREAK SPACE}", " ")  # pasted from a web page
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        if (root := yaml.compose(text)) is None:
            return None
        _check_nodes(root, text, {})
        return yaml.constructor.construct_document(root)
    except MarkedYAMLError as error:
        cause = str(error.problem).partition(" with value ")[0]
        if "'\\t'" in cause:
            cause = "found a tab; YAML is indented with spaces"
        elif "flow sequence" in str(error.context):
            cause += "; within [...], an id with options needs quotes: ['jade[np=50]']"
        raise DelabError(f"line {error.problem_mark.line + 1}: {cause}") from None
    except RecursionError:
        raise DelabError("it is nested too deeply") from None
    except (YAMLError, TypeError, KeyError, AssertionError) as error:
        raise DelabError(f"it is not valid YAML: {error}") from None
