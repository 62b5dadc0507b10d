"""Finding the lines that match a pattern, in compressed or plain files.

The fastest way to search text is not to decode it, so the work goes from cheap tests to dear ones.
`patterns/` parses a pattern and finds its needles, which are strings that every match must hold.
`skipping.py` rules out the parts of a block that hold no needle, `reading/` decodes the rest, and
`matching/` selects its lines. A test may let through too much, but it may never drop a match.

`files.py` is the way in. It gives each block to a thread, and joins the lines that cross blocks.
`times/` narrows a search, or `udz cat`, to the lines in a range of time.
"""
