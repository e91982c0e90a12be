"""Settings for a process that merrules has to itself: its command, or one of its workers."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

# SciPy asks numpy for all its names, and so imports these, although it seldom uses them.
_SELDOM_USED = {
    f"numpy.{name}" for name in ("char", "ctypeslib", "f2py", "fft", "ma", "polynomial", "testing")
}
_NEW_OBJECTS = 200_000


class _WhenUsed:
    """A finder whose modules are run only when one of their names is first asked for."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def hasten() -> None:
    # The matrices are small, so BLAS threads only wait on each other, and on other workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Sweeping the numerical libraries for garbage, as they load and at exit, finds none.
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _WhenUsed)
