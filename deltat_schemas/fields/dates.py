"""Calendar arithmetic that works alike on numbers, on columns and in the exports, so with no `datetime`.

The method is the one that Howard Hinnant published as `days_from_civil` and `civil_from_days`. Years are counted from
March, which puts the leap day last. The months from March then have 31, 30, 31, 30 and 31 days over and over, which
is 153 days in five months, and the whole calendar repeats after an era of 400 years.
"""

from __future__ import annotations

from typing import NamedTuple

from ..engine import Choose, Expr, Let, Values, all_of, between, where

SECONDS_A_DAY = 86_400
MICROSECONDS_A_SECOND = 1_000_000

_DAYS_AN_ERA = 146_097
_DAYS_A_CENTURY = 36_524
_COMMON_DAYS_IN_4_YEARS = 1460
_DAYS_IN_5_MONTHS = 153
_DAYS_FROM_MARCH_OF_YEAR_0 = 719_468
"""To 1 January 1970."""
_DAYS_FROM_JANUARY_OF_YEAR_1 = 719_162
"""To 1 January 1970."""

FIRST_TWO_DIGIT_YEAR = 1980
"""GPS began in 1980, so 80 is 1980 and 79 is 2079."""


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


def _days_in(years: Expr) -> Expr:
    """Every fourth year has a leap day, but not every hundredth, and yet every four hundredth."""
    return 365 * years + years // 4 - years // 100 + years // 400


def _days_before(months_from_march: Expr) -> Expr:
    return (_DAYS_IN_5_MONTHS * months_from_march + 2) // 5


def _leap_days(year: Expr) -> Expr:
    is_fourth = (year & 3) == 0
    is_not_skipped = (year % 100 != 0) | (year % 400 == 0)
    return Choose(is_fourth & is_not_skipped, 1, 0)


def days_since_1970(year: Expr, month: Expr, day: Expr) -> Expr:
    years = Let("years", Choose(month <= 2, year - 1, year))
    months_from_march = (month + 9) % 12
    return _days_in(years) + _days_before(months_from_march) + day - (_DAYS_FROM_MARCH_OF_YEAR_0 + 1)


def is_date(year: Expr, month: Expr, day: Expr) -> Expr:
    # Up to July the odd months have 31 days, and from August the even ones.
    extra_day = (month + month // 8) & 1
    last_day = Choose(month == 2, 28 + _leap_days(year), 30 + extra_day)
    return all_of(
        between(year, 1, 9999),
        between(month, 1, 12),
        between(day, 1, last_day),
    )


def ordinal_days_since_1970(year: Expr, day_of_year: Expr) -> Expr:
    """The first of January is day 1."""
    years = Let("years", year - 1)
    return _days_in(years) + day_of_year - (_DAYS_FROM_JANUARY_OF_YEAR_1 + 1)


def is_ordinal_date(year: Expr, day_of_year: Expr) -> Expr:
    last_day = 365 + _leap_days(year)
    return between(year, 1, 9999) & between(day_of_year, 1, last_day)


def with_century(year: Values) -> Values:
    """The year for its last two digits."""
    year = year + 1900
    return where(year < FIRST_TWO_DIGIT_YEAR, year + 100, year)


def clock(microseconds: Values) -> Clock:
    """The pieces of a time that is given in microseconds since 1970."""
    days, within_day = divmod(microseconds, SECONDS_A_DAY * MICROSECONDS_A_SECOND)
    year, month, day = _date(days)
    new_years_day = _days_in(year - 1) - _DAYS_FROM_JANUARY_OF_YEAR_1
    seconds, microsecond = divmod(within_day, MICROSECONDS_A_SECOND)
    return Clock(
        year=year,
        month=month,
        day=day,
        day_of_year=days - new_years_day + 1,
        hour=seconds // 3600,
        minute=seconds // 60 % 60,
        second=seconds % 60,
        microsecond=microsecond,
    )


def _date(days: Values) -> tuple[Values, Values, Values]:
    """The year, month and day that many days after 1 January 1970."""
    era, day_of_era = divmod(days + _DAYS_FROM_MARCH_OF_YEAR_0, _DAYS_AN_ERA)

    leap_days = day_of_era // _COMMON_DAYS_IN_4_YEARS
    leap_days -= day_of_era // _DAYS_A_CENTURY
    leap_days += day_of_era // (_DAYS_AN_ERA - 1)
    year_of_era = (day_of_era - leap_days) // 365

    days_from_march = day_of_era - _days_in(year_of_era)
    months_from_march = (5 * days_from_march + 2) // _DAYS_IN_5_MONTHS
    day = days_from_march - _days_before(months_from_march) + 1
    month = (months_from_march + 2) % 12 + 1
    year = era * 400 + year_of_era
    return where(month <= 2, year + 1, year), month, day
