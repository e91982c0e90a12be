import numpy as np
import pytest

from merrules.tables.money import apportion, apportion_within, cents


def test_halves_round_away_from_zero_despite_binary_noise():
    assert cents([1.005, -1.005, 2.675, 0.0049]).tolist() == [101, -101, 268, 0]


def test_spare_cents_go_to_the_largest_remainders_then_to_the_first():
    assert apportion([0.333, 0.338, 0.329]).tolist() == [33, 34, 33]
    assert apportion([1 / 3, 1 / 3, 0, 1 / 3]).tolist() == [34, 33, 0, 33]


@pytest.mark.parametrize("seed", range(5))
def test_groups_add_up_and_no_amount_moves_by_a_cent(seed):
    random = np.random.default_rng(seed)
    group = np.sort(random.integers(0, 40, 300))
    usd = random.normal(0, 1e4, 300) * (random.random(300) < 0.8)
    totals = cents(np.bincount(group, usd))
    whole = apportion_within(group, usd, totals)
    assert (np.bincount(group, whole) == totals).all()
    assert np.abs(whole - usd * 100).max() < 1
    assert not whole[usd == 0].any()
