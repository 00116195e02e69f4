"""JSON, parsed only after its depth and size have been checked."""

import json
import re
from typing import Any

import numpy as np

from ..core.errors import FileError
from ..core.limits import limits

_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|\\?\Z)', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_BLOCK = 1 << 20
# A parsed JSON value takes about this many times the memory of a number in an array.
_COST_OF_A_VALUE = 8


def parse_json(text: str) -> Any:
    """The value in `text`; FileError says where it is malformed."""
    skeleton = _STRING.sub(b"", text.encode(errors="replace"))
    limits.check("stored_values", _COST_OF_A_VALUE * skeleton.count(b","))
    _check_depth(skeleton)
    try:
        return json.loads(text, object_pairs_hook=_without_conflicts, strict=False)
    except json.JSONDecodeError as error:
        reason = _reason(text, error)
        raise FileError(
            f"The JSON is malformed at line {error.lineno}, column {error.colno}: {reason}."
        ) from None
    except FileError:
        raise
    except (ValueError, RecursionError):
        raise FileError("The JSON holds a number or a nesting too large to read.") from None


def _check_depth(skeleton: bytes) -> None:
    steps = np.frombuffer(skeleton.translate(_STEPS, _NOT_BRACKETS), dtype=np.int8)
    depth = 0
    for start in range(0, steps.size, _BLOCK):
        depths = depth + np.cumsum(steps[start : start + _BLOCK], dtype=np.int64)
        limits.check("nesting", int(depths.max()))
        depth = int(depths[-1])


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        for key, value in pairs:
            if record[key] != value:
                raise FileError(f"The JSON gives {key[:40]!r} twice, with different values.")
    return record


def _reason(text: str, error: json.JSONDecodeError) -> str:
    rest = text[error.pos : error.pos + 2]
    if not rest or error.msg.startswith("Unterminated"):
        return "it ends too early, as if cut short"
    if rest in ("//", "/*") or rest[0] == "#":
        return "JSON allows no comments"
    if rest[0] in "'‘’“”":
        return 'text must stand in straight double quotes, "like this"'
    if rest[0] in ",]}" and "," in (rest[0], text[: error.pos].rstrip()[-1:]):
        return "there is a comma too many"
    return error.msg[0].lower() + error.msg[1:]
