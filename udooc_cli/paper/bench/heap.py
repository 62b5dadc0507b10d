"""The same memory for every rival in a race.

Faulting a fresh buffer in, 4 KiB at a time, can cost more than decoding into it. udz avoids that by
asking for huge pages and its peers do not, so left alone a race would measure the allocator.
"""

import ctypes
import mmap
import sys
from functools import cache

_HEAP_BYTES = 1 << 30
# From glibc's malloc.h and Linux's prctl.h.
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8
_PR_SET_THP_DISABLE = 41


@cache
def level_the_heap() -> None:
    """Serve every buffer from one heap of huge pages that is never given back to the system.

    After its first run, each rival then works in memory that is already mapped. This lasts as long
    as the process, and holds only for threads that start after the call.
    """
    if sys.platform == "linux":  # elsewhere udz asks for nothing
        libc = ctypes.CDLL(None)
        settings = ((_M_MMAP_MAX, 0), (_M_TRIM_THRESHOLD, -1), (_M_ARENA_MAX, 1))
        if hasattr(libc, "mallopt") and all(libc.mallopt(*setting) for setting in settings):
            _grow_in_huge_pages(libc, _room())
        else:
            # With another C library, the way to be level is that nobody gets huge pages.
            libc.prctl(_PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def _room() -> int:
    """Under a cap on address space, most of it is left for thread stacks and Python's objects."""
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return _HEAP_BYTES if cap == resource.RLIM_INFINITY else min(_HEAP_BYTES, cap // 4)


def _grow_in_huge_pages(libc: ctypes.CDLL, size: int) -> None:
    """The advice outlives the buffer. Pages that are never touched cost no memory."""
    libc.malloc.restype = ctypes.c_void_p
    if start := libc.malloc(ctypes.c_size_t(size)):
        page = start - start % mmap.PAGESIZE
        libc.madvise(ctypes.c_void_p(page), ctypes.c_size_t(size), mmap.MADV_HUGEPAGE)
        libc.free(ctypes.c_void_p(start))
