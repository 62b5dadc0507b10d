"""Measurements: benchmarks, baseline codecs and the paper's rate tables."""
