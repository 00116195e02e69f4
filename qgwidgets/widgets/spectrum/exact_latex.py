"""Typeset a secular determinant in pieces, so that a long one wraps like a sentence."""

from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

# MathJax takes about a second for this many sines and cosines, and nobody reads more.
MOST_SYMBOLS = 400


class _Printer(LatexPrinter):
    """cos² 2k, where sympy would write cos²(2k)."""

    def _print_sin(self, function: Any, exp: str | None = None) -> str:
        argument = self._print(function.args[0])
        if function.args[0].has(sympy.Add):
            argument = rf"\left({argument}\right)"
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\{function.func.__name__}{power} {argument}"

    _print_cos = _print_sin

    def _print_Float(self, number: Any) -> str:
        return super()._print_Float(sympy.Float(number, 10))


def symbol_count(expression: sympy.Expr) -> int:
    nodes = sympy.preorder_traversal(expression)
    return sum(isinstance(node, sympy.sin | sympy.cos) for node in nodes)


def latex_pieces(determinant: sympy.Expr) -> list[str]:
    """LaTeX for "Σ(k) = …", cut between factors and terms; each piece stands by itself."""
    if determinant.is_Add:
        return [r"\Sigma(k) =", *_terms(determinant)]
    constant, rest = determinant.as_coeff_Mul()
    pieces = [rf"\Sigma(k) = {_constant(constant)}"]
    for factor in sorted(sympy.Mul.make_args(rest), key=_simplest_first):
        base, power = factor.as_base_exp()
        if base.is_Add:
            terms = _terms(base)
            terms[0] = rf"\bigl({terms[0]}"
            terms[-1] += r"\bigr)" + (f"^{{{power}}}" if power != 1 else "")
            pieces += terms
        else:
            pieces.append(_Printer().doprint(factor))
    return pieces


def _simplest_first(factor: sympy.Expr) -> tuple[Any, ...]:
    base = factor.as_base_exp()[0]
    return (
        len(sympy.Add.make_args(base)),
        not base.is_Symbol,
        isinstance(base, sympy.cos),
        str(base),
    )


def _terms(total: sympy.Expr) -> list[str]:
    terms = total.as_ordered_terms()
    pieces = [_Printer().doprint(terms[0])]
    for term in terms[1:]:
        negative = term.could_extract_minus_sign()
        pieces.append(
            f"{{}} {'-' if negative else '+'} {_Printer().doprint(-term if negative else term)}"
        )
    return pieces


def _constant(number: sympy.Expr) -> str:
    """A long numerator or denominator is mostly powers of small primes, and shown as those."""
    sign, size = "-" * bool(number < 0), abs(number)
    if not size.is_Rational:
        return sign + _Printer().doprint(size)
    above, below = _powers(size.p), _powers(size.q)
    return sign + (rf"\frac{{{above}}}{{{below}}}" if size.q > 1 else above * (size.p > 1))


def _powers(number: int) -> str:
    if number < 10_000:
        return str(number)
    parts = []
    for prime in sympy.primerange(100):
        if power := sympy.multiplicity(prime, number):
            parts.append(f"{prime}^{{{power}}}" if power > 1 else str(prime))
            number //= prime**power
    rest = (
        str(number)
        if number < 10**20
        else _Printer().doprint(sympy.Float(sympy.Integer(number), 10))
    )
    return r" \cdot ".join(parts + [rest] * (number > 1))
