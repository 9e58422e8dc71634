"""Finds the English texts in the source that a user may get to see."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("algorithms", "processing", "plugin")

# The source also holds German for results, keys, SQL and patterns. These words tell English.
_WORDS = (
    "the|an?(?! de[nr]| die)|is|are|was|were|has|have|no|not|of|to|for|from|with|without|and|or|it"
    "|its|by|on|at|as|than|but|that|this|each|per|use|give|only|left|since|be|must|cannot"
    "|(layer|feature|cell|file|row|level|receiver|source|error|point|building|road|tile)s?"
)
_ENGLISH = re.compile(rf"(?<![\w'\"<./-])({_WORDS})(?![\w'\"=(/-])")
_SPEAKS = re.compile(r"tr|inform|warn|add_a(ll|t)|error|\w*Error|\w*Exception")
_SILENT = re.compile(r"re\.\w+|\w+\.(starts|ends)with|(Runtime|Type|Key|Assertion)Error")
_CODE = re.compile(r'\b(NULL|NOT|SELECT|PRAGMA|INTO)\b|" (AND|OR) "|"[^ ]+" [<>!]=? ')
# The help of fields is in the English reference alone, and forms have their own German.
_UNSHOWN = re.compile(r"processing/language/|algorithms/schema/(?!fields)")


class Text(NamedTuple):
    template: str  # {} stands for an inserted text, {#} for a formatted number
    place: str
    is_wanted: bool


@cache
def texts() -> list[Text]:
    """Every string and f-string but the docstrings."""
    found: list[Text] = []
    for folder in FOLDERS:
        for file in sorted((ROOT / folder).rglob("*.py")):
            tree = ast.parse(file.read_text(encoding="utf-8"))
            found += _texts(tree, file.relative_to(ROOT).as_posix(), "")
    return found


def _texts(node: ast.AST, file: str, callee: str) -> Iterator[Text]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield _text([node], f"{file}:{node.lineno}", callee)
    elif isinstance(node, ast.JoinedStr):
        yield _text(node.values, f"{file}:{node.lineno}", callee)
        children = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
    elif isinstance(node, ast.Call):
        callee = ast.unparse(node.func)
    for child in children:
        yield from _texts(child, file, callee)


def _uncapitalised(text: str) -> str:
    return re.sub(r"^A\b|\b[A-Z](?=[a-z])", lambda letter: letter[0].lower(), text)


def _text(parts: list[ast.expr], place: str, callee: str) -> Text:
    template = ""
    for part in parts:
        if isinstance(part, ast.FormattedValue):
            spec = ast.unparse(part.format_spec) if part.format_spec else ""
            template += "{#}" if re.search(r"[,dfg]['\"]$", spec) else "{}"
        elif isinstance(part, ast.Constant):
            template += str(part.value)
    template = template.strip()
    words = re.sub(r"'[^' ]*'", "", template)
    speaks = _SPEAKS.fullmatch(callee.rpartition(".")[2]) and re.search(r"[A-Za-z]{3}", words)
    is_prose = " " in template and bool(speaks or _ENGLISH.search(_uncapitalised(template)))
    is_wanted = is_prose or (callee == "tr" and bool(template))
    is_silent = _SILENT.fullmatch(callee) or _CODE.search(template) or _UNSHOWN.match(place)
    return Text(template, place, is_wanted and not is_silent)
