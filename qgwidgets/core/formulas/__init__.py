"""Typed formulas: parsed into a small tree of known operations, never run as Python."""

from .formula import Formula, compile_expression, parse_number

__all__ = ["Formula", "compile_expression", "parse_number"]
