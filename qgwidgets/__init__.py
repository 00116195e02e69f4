"""Differential equations on quantum graphs."""

__version__ = "0.1.0"
