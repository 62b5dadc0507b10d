"""The per-byte loops in C (`_native`), and the plain twins that tests compare them with."""
