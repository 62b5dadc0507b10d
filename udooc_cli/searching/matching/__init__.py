"""Which lines of a text match a pattern, and where. The text is whole lines, newlines included."""
