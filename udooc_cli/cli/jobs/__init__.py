"""What the everyday commands do to each file.

`actions` picks a task (`coding`, `converting`, `verify` or `listing`), and `batch` runs it on each
path, so that one bad file is reported and the rest are still done. The gzip-style flags and the
subcommands both come here, which keeps them alike. `transfer` moves the bytes between a file and
`stream`, and `extract` does so when only a part is wanted. `repair` is the whole of `udz repair`.
"""
