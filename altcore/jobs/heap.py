"""Keep a server from holding memory that it has freed. Only glibc needs to be told."""

import ctypes
import platform
from functools import cache

_M_ARENA_MAX = -8  # From malloc.h.


def share_one_heap() -> None:
    """Before any thread starts. Each would get a heap of its own, and keep what it frees: 100 MB with ten users."""
    if glibc := _glibc():
        glibc.mallopt(_M_ARENA_MAX, 1)


def return_freed_memory() -> None:
    """Left alone, a heap shrinks only at its end."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
