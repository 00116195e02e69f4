"""What the lesson notebooks are built from: a few controls, a function, and its pictures."""

from .inputs import choice, playback, slider
from .lesson import Lesson, page_style
from .pictures import Dots, Line, Plot, Shape, Sound

__all__ = [
    "Dots",
    "Lesson",
    "Line",
    "Plot",
    "Shape",
    "Sound",
    "choice",
    "page_style",
    "playback",
    "slider",
]
