"""The kinds of block, and what every reader does with one.

Each kind is a subclass of `contents.Contents` in a file of its own, which says how a block is laid
out, validated, decoded, filtered, salvaged and described. `registry` finds it by a header's number,
and nothing else asks which kind a block is. `decode` and `salvage` work on a block of any kind.

A new kind takes such a file, a row in `registry`, and a row in `container.versions`.
"""
