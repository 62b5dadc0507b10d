"""`udz grep`: its flags, the files that it goes through, and what it prints.

Scripts should be able to put it in the place of GNU grep, so the flags, the output and the exit
statuses are grep's, quirks included. `run.py` is the way in. The search itself is in
`udooc_cli.query`, which the library shares and which prints nothing.
"""
