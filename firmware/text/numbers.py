"""Decimal text to and from scaled integers, since the board's floats hold only seven digits."""


def fixed(value: int, places: int) -> str:
    """fixed(-251, 1) is "-25.1"."""
    digits = str(abs(value))
    digits = "0" * (places + 1 - len(digits)) + digits
    return ("-" if value < 0 else "") + digits[:-places] + "." + digits[-places:]


def parse(text: str, places: int) -> int:
    """parse("3,91", 3) is 3910. Digits past `places` are rounded."""
    negative = text.startswith("-")
    parts = (text[1:] if negative or text.startswith("+") else text).replace(",", ".").split(".")
    whole, fraction = parts[0], parts[1] if len(parts) > 1 else ""
    if len(parts) > 2 or not (whole + fraction).isdigit():
        raise ValueError(text + " is not a number")
    value = (int(whole + (fraction + "0" * (places + 1))[: places + 1]) + 5) // 10
    return -value if negative else value


def divide(top: int, bottom: int) -> int:
    """Division rounded to the nearest, so that long sums do not drift."""
    return (top + bottom // 2) // bottom


def duration(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    minutes = (seconds + 30) // 60
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d}"


def in_order(name: str) -> str:
    """What ids are sorted by: 9 comes before 10, and A9 before A10. Its last word is the id itself."""
    stem = name.rstrip("0123456789")
    digits = name[len(stem) :]
    return f"{stem.lower()} {len(digits):x}{digits} {name}"
