"""The board's I2C bus."""

from machine import I2C, Pin

_HZ = 400_000


def open_bus(wiring: dict) -> I2C:
    return I2C(wiring["id"], sda=Pin(wiring["sda_pin"]), scl=Pin(wiring["scl_pin"]), freq=_HZ)
