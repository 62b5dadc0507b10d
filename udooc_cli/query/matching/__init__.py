"""Which lines of a text match a pattern, and where. `matcher.py` is the way in."""
