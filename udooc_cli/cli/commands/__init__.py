"""The commands: what each is called, its help, and the function that it runs.

There is one module for each command or family of them. Programs such as tar start udz once for
every file, so start-up time matters: a module here only declares its command, and imports the code
that does the work (in `jobs` or `reports`) when the command runs.
"""
