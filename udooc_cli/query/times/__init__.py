"""--since and --until: the lines of a log that lie in a range of time. excerpts.py leads."""
