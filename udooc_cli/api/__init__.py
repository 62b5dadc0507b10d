"""The library's public functions and classes. Import them from `udooc_cli`.

They give `stream` the shape of the standard `gzip` and `lzma` modules, so that code written for
those works unchanged. `memory` has the one-call and incremental forms. `opening` and `file` have
the file object, which reads through `cursor` and `chunks` and writes through `output` and
`outlets`. Much of the care here is for signals: a handler may raise between any two bytecodes, so
each step changes its state last and can be repeated without losing or doubling data.
"""
