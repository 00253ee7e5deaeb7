"""The hardware watchdog. A reset opens the switches, since their pins then float."""

import sys

import machine

TIMEOUT_MS = 4000  # saving a file may erase several sectors, at up to 400 ms each
_RP2040_CTRL_CLEAR = 0x4005B000  # writing a bit here clears it in the watchdog's CTRL register
_RP2040_ENABLE = 1 << 30
_DAY_MS = 86_400_000


class Watchdog:
    def arm(self, timeout_ms: int = TIMEOUT_MS) -> None:
        self.feed = machine.WDT(timeout=timeout_ms).feed
        self.feed()

    def release(self) -> None:
        """For when the switches are open for good. Otherwise it would reset the board in mid-update."""
        if sys.platform == "rp2":
            machine.mem32[_RP2040_CTRL_CLEAR] = _RP2040_ENABLE
        else:
            machine.WDT(timeout=_DAY_MS).feed()
