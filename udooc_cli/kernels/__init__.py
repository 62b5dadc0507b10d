"""The per-byte loops in C (`_native`)."""
