import platform
import subprocess
import sys

import pytest

from benchmarks.common import ROOT

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc's heaps are managed")


def run(*lines):
    program = "\n".join(["from altcore.jobs.heap import *", *lines])
    return subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)


def test_threads_share_one_heap():
    report = run(
        "import ctypes, threading",
        "share_one_heap()",
        "thread = threading.Thread(target=bytes, args=(10_000,))",
        "thread.start(), thread.join()",
        "ctypes.CDLL(None).malloc_stats()",
    )
    assert report.stderr.count("Arena ") == 1


def test_memory_freed_amid_the_heap_is_returned():
    report = run(
        "import psutil",
        "blocks = [b'x' * size for size in [100_000] * 300]",
        "del blocks[:-1]",
        "before = psutil.Process().memory_info().rss",
        "return_freed_memory()",
        "print(before - psutil.Process().memory_info().rss)",
    )
    assert int(report.stdout) > 20_000_000
