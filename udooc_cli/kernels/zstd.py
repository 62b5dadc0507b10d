"""zstd, from the standard library or from its backport to Pythons before 3.14.

It takes milliseconds to load, so import this module only where zstd data is at hand.
"""

import sys

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["zstd"]
