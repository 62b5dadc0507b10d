"""Finding the lines that match a pattern: patterns, filters and matching."""
