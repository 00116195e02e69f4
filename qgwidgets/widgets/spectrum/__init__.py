"""The Spectrum tab."""

from .view import SpectrumView

__all__ = ["SpectrumView"]
