"""Pseudo-arclength continuation: stepping, special points, and the start of new branches."""
