"""Rewriting a damaged file to the very bytes that it had, and closing what a crash left open."""
