"""The parts of the parser: its input, the starts of streams and the edges of records."""
