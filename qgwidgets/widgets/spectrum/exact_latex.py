"""Typeset a secular determinant in pieces, so that a long one wraps like a sentence."""

from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

# MathJax takes about a second for this many sines and cosines, and nobody reads more.
MOST_SYMBOLS = 400
# A factor with no more characters of LaTeX than this fits a narrow column, and is kept whole.
_UNBROKEN = 80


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
    # sympy multiplies a lone constant into a sum, so it has to be taken out again.
    constant, rest = determinant.primitive() if determinant.is_Add else determinant.as_coeff_Mul()
    if rest.is_Add and constant == 1:
        return [r"\Sigma(k) = {}", *_terms(rest)]
    pieces = []
    for factor in sorted(sympy.Mul.make_args(rest), key=_simplest_first):
        base, power = factor.as_base_exp()
        if not base.is_Add:
            pieces.append(rf"\,{_Printer().doprint(factor)}")
            continue
        if base.as_ordered_terms()[0].could_extract_minus_sign():
            base, constant = -base, constant * (-1) ** power
        terms = _terms(base)
        terms[0] = rf"\,\bigl({terms[0]}"
        terms[-1] += r"\bigr)" + (f"^{{{power}}}" if power != 1 else "")
        pieces += ["".join(terms)] if sum(map(len, terms)) <= _UNBROKEN else terms
    return [rf"\Sigma(k) = {_constant(constant)}", *pieces]


def _simplest_first(factor: sympy.Expr) -> tuple[Any, ...]:
    """k, then the sines, then the cosines, then the sums from short to long."""
    base = factor.as_base_exp()[0]
    size = sympy.count_ops(base) if base.is_Add else 0
    return size, not base.is_Symbol, isinstance(base, sympy.cos), str(base)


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
