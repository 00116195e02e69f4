"""Results and graphs in formats that other programs read."""
