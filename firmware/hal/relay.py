"""A relay module: driven like a MOSFET, but its contacts take time to part."""

import time

from firmware.hal.mosfet import Mosfet

_RELEASE_MS = 5  # from its datasheet


class Relay(Mosfet):
    def open(self) -> None:
        """Returns once the contacts are apart, so that the next reading is of an open circuit."""
        was_closed = self._pin.value() == self._on_level
        super().open()
        if was_closed:
            time.sleep_ms(_RELEASE_MS)
