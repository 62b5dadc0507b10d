"""Rewriting a damaged file to the very bytes that it had, and closing what a crash left open.

Recovery finds and mends the records. Each is then packed again from its verified parts (`records`),
and the parity is computed afresh (`streams`), which gives the original bytes because the format
leaves a writer no choice in them. `gaps` judges the bytes that belong to no record. The result
replaces its owner's file, so a repair keeps all verified data or is refused.
"""
