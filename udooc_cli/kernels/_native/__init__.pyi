"""The C kernels. Bad compressed data is a ValueError; input past the format's limits, an
OverflowError; a caller's mistake, a TypeError. A UW of None asks for the cheapest 0...01."""

from udooc_cli.kernels._native.checks import *
from udooc_cli.kernels._native.columns import *
from udooc_cli.kernels._native.cut import *
from udooc_cli.kernels._native.decoding import *
from udooc_cli.kernels._native.encoding import *
from udooc_cli.kernels._native.fields import *
from udooc_cli.kernels._native.searching import *
from udooc_cli.kernels._native.times import *

# True in the builds for tests, whose speed means nothing.
HAS_ASSERTIONS: bool

def limit_cpu(name: str = ..., /) -> str:
    """Use nothing beyond "portable", "avx2" or "avx512". Returns what is in use."""

def return_buffers_from(size: int, /) -> None:
    """Keep the heap from fragmenting. It holds for the whole process, so only a command asks."""
