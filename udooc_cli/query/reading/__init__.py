"""Turning a file of any format into stretches of text, of which workers search one each.

`reader` is the way in. A udz file of text gives one stretch for each block, still undecoded, so
that a worker can skip the parts that cannot match (`blocks`). Damage does not end a search: what is
lost becomes a gap, and the user is told of it. Other files come decoded from `udooc_cli.foreign`.
"""
