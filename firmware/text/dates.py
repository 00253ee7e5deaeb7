"""Calendar dates to and from seconds since 2020, with no use of a port's own epoch."""

DAY_S = 86_400
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _days_in(year: int, month: int) -> int:
    return _MONTH_DAYS[month - 1] + (month == 2 and year % 4 == 0)


def seconds(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    """Raises ValueError for what is no date from 2025 to 2099: a clock that was never set is earlier."""
    known = 2025 <= year <= 2099 and 1 <= month <= 12 and 1 <= day <= _days_in(year, month)
    if not (known and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        raise ValueError("no such date or time: write it like 2026-12-21 14:05")
    days = (year - 2020) * 365 + (year - 2017) // 4 + day - 1
    for earlier in range(1, month):
        days += _days_in(year, earlier)
    return days * DAY_S + hour * 3600 + minute * 60 + second


def calendar(since_2020: int) -> tuple:
    """Year, month, day, hour, minute and second."""
    days, rest = divmod(since_2020, DAY_S)
    year, month = 2020 + days // 1461 * 4, 1
    days %= 1461
    while days >= _days_in(year, month):
        days -= _days_in(year, month)
        year, month = year + month // 12, month % 12 + 1
    return year, month, days + 1, rest // 3600, rest // 60 % 60, rest % 60


def text(since_2020: int) -> str:
    year, month, day, hour, minute, second = calendar(since_2020)
    return f"{year}-{month:02d}-{day:02d}T{hour:02d}:{minute:02d}:{second:02d}"
