"""The demo, made once for all the tests that only read it."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import merrules


@cache
def demo():
    scratch = tempfile.mkdtemp(prefix="merrules-test-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return merrules.demo(Path(scratch, "demo"))


def stored(name):
    return demo() / name
