"""Worker threads, and how many of them the machine has room for."""
