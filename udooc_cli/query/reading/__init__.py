"""Turning a file of any format into stretches of text, of which workers search one each.

`reader` is the way in. A udz file of text gives one stretch for each block (`blocks`), still
undecoded, so that a worker can skip the parts that cannot match (`block_text`). Damage does not end
a search: `salvage` goes on with what recovery verifies, and marks the rest as gaps, so that the
user is told what was not searched. Any other file comes already decoded from `udooc_cli.foreign`.
"""
