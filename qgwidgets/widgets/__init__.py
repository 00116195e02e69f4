"""One observable state, and the editor, plots and panels that are views of it."""
