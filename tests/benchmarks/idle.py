"""Thirty simulated days of an idle pack whose sensor has an offset of 17 mA."""

from support.solar import idle_error


def measure():
    yield f"SoC within {idle_error(30):.1f} points"
