"""Evaluate a formula's tree with NumPy, and refuse constants that are out of range."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..errors import FormulaError
from .parser import Node
from .vocabulary import CONSTANTS, FUNCTIONS

MAX_POWER = 1000
OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_SMALL_POWERS = range(2, 9)


def evaluate(node: Node, variables: Mapping[str, Any]) -> Any:
    if node.kind == "variable":
        return variables[node.text]
    return _apply(node, [evaluate(child, variables) for child in node.children])


def _apply(node: Node, values: list[Any]) -> Any:
    match node.kind:
        case "number":
            return np.float64(node.text)
        case "constant":
            return np.asarray(CONSTANTS[node.text][0])[()]
        case "power":
            return _power(*values)
        case "call":
            return FUNCTIONS[node.text].numeric(*values)
        case "comparison":
            if any(np.iscomplexobj(value) for value in values):
                raise TypeError("complex numbers have no order")
            return OPERATIONS[node.text](*values) * np.float64(1)
    result = -values[0] if node.text[0] == "-" else values[0]
    for symbol, value in zip(node.text[1:], values[1:], strict=True):
        result = OPERATIONS[symbol](result, value)
    return result


def _power(base: Any, exponent: Any) -> Any:
    if not (isinstance(exponent, float) and exponent in _SMALL_POWERS):
        return base**exponent
    result = base  # Multiplying is several times faster than pow.
    for _ in range(int(exponent) - 1):
        result = result * base
    return result


def check_constants(node: Node) -> tuple[Any, float]:
    """The node's value (None if it has a variable) and the product of its nested exponents.

    Bounding that product bounds the size of the integers that exact arithmetic would make.
    """
    if node.kind == "variable":
        return None, 1.0
    if node.kind == "number" and re.search(r"[eE][+-]?0*([1-9]\d{3}|[4-9]\d\d)", node.text):
        raise FormulaError(f"The number {node.text[:30]} is out of range.")
    checked = [check_constants(child) for child in node.children]
    values = [value for value, _ in checked]
    degree = max((degree for _, degree in checked), default=1.0)
    if node.kind == "power" and values[1] is not None:
        degree = checked[0][1] * max(1.0, abs(values[1]))
        if degree > MAX_POWER:
            raise FormulaError(f"The power is too large: exponents may reach {MAX_POWER}.")
    if any(value is None for value in values):
        return None, degree
    value = _apply(node, values)
    if not np.isfinite(value):
        raise FormulaError(
            "Part of the formula is not a finite number: it overflows, divides by zero, "
            "or leaves a function's domain."
        )
    return value, degree
