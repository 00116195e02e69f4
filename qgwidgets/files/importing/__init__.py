"""Graphs from other programs: each format becomes a `Network`, and that a `QuantumGraph`."""
