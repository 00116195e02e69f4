"""`python -m qgwidgets` is the `qgwidgets` command."""

from .app.cli import main

main()
