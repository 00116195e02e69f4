"""Linear stationary problems: spectra, the secular determinant and Poisson's equation."""
