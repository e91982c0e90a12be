import os

import pytest

# The matrices are small, so BLAS threads only wait on each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _no_bundles_of_the_user(monkeypatch):
    monkeypatch.delenv("MERRULES_BUNDLES", raising=False)
