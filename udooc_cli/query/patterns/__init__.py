"""grep's three syntaxes, parsed into one tree, and its needles. `pattern.py` is the way in."""
