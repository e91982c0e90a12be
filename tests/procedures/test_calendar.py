from datetime import date

from merrules.procedures.shared.calendar import BusinessDays, add_months, hours_in, months_between


def test_months_cross_years_and_know_leap_days():
    assert [add_months("2024-11", k) for k in (-11, 2)] == ["2023-12", "2025-01"]
    assert months_between("2024-12", "2025-02") == ["2024-12", "2025-01", "2025-02"]
    assert (hours_in("2024-02"), hours_in("2025-02")) == (696, 672)


def test_business_days_skip_weekends_and_holidays():
    days = BusinessDays({date(2025, 1, 1), date(2025, 1, 6)})
    assert days.nth("2025-01", 3) == date(2025, 1, 7)
    assert days.after(date(2025, 1, 4), 0) == date(2025, 1, 4)
