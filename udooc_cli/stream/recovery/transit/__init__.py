"""Undoing what a text-mode transfer did to a file's line ends."""
