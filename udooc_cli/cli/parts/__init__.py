"""Reading other than a whole compressed file: ranges, plain data, and files that grow."""
