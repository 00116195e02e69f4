"""Cut a formula into numbers, names and operators."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import FormulaError

MAX_LENGTH = 2000

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_OPERATORS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "≤": "<=", "≥": ">="}
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[A-Za-z][A-Za-z0-9_]*|[α-ωΑ-Ω])
      | (?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<operator>\*\*|\.[*/^]|<=|>=|[-+*/^(),|<>≤≥√])
      | (?P<unknown>\S))""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "operator" or "end"
    text: str
    start: int
    stop: int


def tokenize(text: str, variables: tuple[str, ...]) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"A formula may have {MAX_LENGTH} characters; this has {len(text):,}.")
    tokens: list[Token] = []
    for match in _TOKEN.finditer(text.rstrip().translate(_SPELLINGS)):
        kind = str(match.lastgroup)
        tokens.extend(_expand(Token(kind, match[kind], *match.span(kind)), variables))
    return [*tokens, Token("end", "", len(text), len(text))]


def _expand(token: Token, variables: tuple[str, ...]) -> Iterator[Token]:
    kind, text, start, stop = token
    if kind == "unknown":
        raise FormulaError(f"A formula cannot contain {text!r} (character {start + 1}).")
    if kind == "superscript":
        digits = text.translate(_SUPERSCRIPTS)
        yield Token("operator", "^", start, start)
        if digits.startswith("-"):
            yield Token("operator", "-", start, start)
        yield Token("number", digits.lstrip("-"), start, stop)
    elif kind == "name" and text not in variables and text[0] == "i" and text[1:] in variables:
        yield Token("name", "i", start, start + 1)  # exp(ix)
        yield Token("name", text[1:], start + 1, stop)
    else:
        yield Token(kind, _OPERATORS.get(text, text), start, stop)
