"""Tries the I2C bus with its two wires changed over, which only I2C in software can do."""

from machine import Pin, SoftI2C

from firmware.hal.i2c import Bus

_HZ, _TIMEOUT_US = 100_000, 2000  # the slow speed, which any wiring bears


def answers(bus: Bus, wiring: dict, address: int) -> bool:
    try:
        wrong = SoftI2C(Pin(wiring["sda_pin"]), Pin(wiring["scl_pin"]), freq=_HZ, timeout=_TIMEOUT_US)
        wrong.writeto(address, b"\0")
    except OSError:
        return False
    finally:
        bus.open()
    return True
