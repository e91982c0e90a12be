import pytest
from fuzzing import KINDS, attempt


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_is_read_or_refused_and_nothing_else(kind):
    refused = [attempt(kind, seed) for seed in range(12 if kind in ("yaml", "xlsx", "zip") else 50)]
    assert set(refused) == {True, False}
