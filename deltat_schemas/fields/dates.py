"""Calendar arithmetic."""

from __future__ import annotations

from typing import NamedTuple

from ..engine import Choose, Expr, Let, Values, all_of, between

_DAY = 86_400


class Clock(NamedTuple):
    """A time to store, in the pieces that formats keep."""

    year: Values
    month: Values
    day: Values
    day_of_year: Values
    hour: Values
    minute: Values
    second: Values
    microsecond: Values


def days_since_1970(year: Expr, month: Expr, day: Expr) -> Expr:
    """Counts years from March, which puts the leap day last."""
    years = Let("years", Choose(month <= 2, year - 1, year))
    return 365 * years + years // 4 - years // 100 + years // 400 + (153 * ((month + 9) % 12) + 2) // 5 + day - 719_469


def _leap_days(year: Expr) -> Expr:
    return Choose(((year & 3) == 0) & ((year % 100 != 0) | (year % 400 == 0)), 1, 0)


def is_date(year: Expr, month: Expr, day: Expr) -> Expr:
    last = Choose(month == 2, 28 + _leap_days(year), 30 + ((month + month // 8) & 1))
    return all_of(between(year, 1, 9999), between(month, 1, 12), between(day, 1, last))


def clock(microseconds: Values) -> Clock:
    days, within = divmod(microseconds, _DAY * 10**6)
    era, day_of_era = divmod(days + 719_468, 146_097)
    year_of_era = (day_of_era - day_of_era // 1460 + day_of_era // 36_524 - day_of_era // 146_096) // 365
    from_march = day_of_era - (365 * year_of_era + year_of_era // 4 - year_of_era // 100)
    months = (5 * from_march + 2) // 153
    month = (months + 2) % 12 + 1
    year = year_of_era + era * 400 + (month <= 2)
    new_year = 365 * (year - 1) + (year - 1) // 4 - (year - 1) // 100 + (year - 1) // 400 - 719_162
    seconds, microsecond = divmod(within, 10**6)
    day = from_march - (153 * months + 2) // 5 + 1
    return Clock(year, month, day, days - new_year + 1, seconds // 3600, seconds // 60 % 60, seconds % 60, microsecond)
