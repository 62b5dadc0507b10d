"""Reading other than a whole compressed file: ranges, plain data, and files that grow.

`part` describes the bytes or lines that are wanted. In a compressed file, `seeking` finds them from
the index and decodes nothing else. Where that is impossible, as in a pipe, `slicing` picks them out
of the data as it passes, and holds only as much as a range counted from the end may need. Both
must give what slicing the whole text would give. `any_format` says which way a file takes
under --any.
"""
