"""Measurements: benchmarks, baseline codecs and rate tables."""
