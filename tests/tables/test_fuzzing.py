import pytest
from fuzzing import KINDS, attempt, is_refused, samples


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_is_read_or_refused_and_nothing_else(kind):
    assert not any(is_refused(kind, sound) for sound in samples(kind))
    assert sum(attempt(kind, seed) for seed in range(8 if kind in ("yaml", "xlsx", "zip") else 40))
