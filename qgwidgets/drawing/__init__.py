"""Curves, projections and colours as arrays, and matplotlib figures of them."""
