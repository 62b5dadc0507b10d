"""`udz grep`: its flags, the files that it goes through, and what it prints."""
