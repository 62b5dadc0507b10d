"""grep's three syntaxes, parsed into one tree, and what can be read off that tree."""
