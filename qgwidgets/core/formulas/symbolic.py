"""Build a sympy expression from a formula's tree, one known operation at a time."""

from collections.abc import Mapping
from fractions import Fraction

import sympy

from ..errors import FormulaError
from .numeric import MAX_POWER, OPERATIONS
from .parser import Node
from .vocabulary import CONSTANTS, FUNCTIONS

_MAX_BITS = 100_000


def to_sympy(node: Node, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
    parts = [to_sympy(child, symbols) for child in node.children]
    match node.kind:
        case "number":
            return sympy.Rational(*Fraction(node.text).as_integer_ratio())
        case "constant":
            return getattr(sympy, CONSTANTS[node.text][1])
        case "variable":
            return symbols[node.text]
        case "power":
            _refuse_huge_power(*parts)
            return parts[0] ** parts[1]
        case "call":
            if node.text == "exp":
                _refuse_huge_power(sympy.E, parts[0])
            return getattr(sympy, FUNCTIONS[node.text].sympy_name)(*parts)
        case "comparison":
            return sympy.Piecewise((1, OPERATIONS[node.text](*parts)), (0, True))
    signed = zip(node.text, parts, strict=True)
    if node.kind == "sum":
        return sympy.Add(*(-part if sign == "-" else part for sign, part in signed))
    return sympy.Mul(*(1 / part if sign == "/" else part for sign, part in signed))


def _refuse_huge_power(base: sympy.Expr, exponent: sympy.Expr) -> None:
    """sympy cancels variables and logarithms, which can uncover a power the parser let by."""
    if base is sympy.E and not exponent.has(sympy.log):
        return
    largest = max((abs(number) for number in exponent.atoms(sympy.Rational)), default=1)
    numbers = base.atoms(sympy.Rational) | exponent.atoms(sympy.Rational)
    bits = max((max(abs(number.p), number.q).bit_length() for number in numbers), default=1)
    if largest > MAX_POWER or largest * bits > _MAX_BITS:
        raise FormulaError(f"The power is too large: exponents may reach {MAX_POWER}.")
