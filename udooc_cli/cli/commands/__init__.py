"""One module for each command or family of them. Each imports its machinery only when it runs."""
