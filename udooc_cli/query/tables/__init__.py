"""Reading a table, or JSON lines, by column: the work of `udz cut`.

`sample` takes the start of a file, and `layout` learns from it the delimiter, the quote and the
header, among whose names `fields` finds the wanted columns. A cutter (`cutters`) then turns whole
rows into output, and `cutting` runs it on all threads, with a block each. `rows` has what all of
them need to know of rows and quotes.
"""
