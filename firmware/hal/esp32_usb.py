"""An ESP32's console. Polling always says that it has room, even while the PC takes nothing.

Behind a serial chip, a write never waits for the PC. On the C3's own USB it can wait for 200 ms, and on
the S3's for 500 ms, or for ever while the PC sleeps.
"""

import time

import machine

from firmware.hal.chip import IS_ESP32_S3
from firmware.hal.usb import Usb

_S3_STATUS, _S3_SUSPENDED = 0x60080808, 1  # its USB controller's DSTS
_S3_CONFIGURATION, _S3_ADDRESS = 0x60080800, 0x7F0  # and DCFG
_STALL_MS = 150  # a write that takes this long has nobody to read it


class Esp32Usb(Usb):
    _has_stalled = False  # then nothing more is sent until the PC speaks
    _ticks = 0

    async def read(self) -> bytes:
        data = await super().read()
        self._has_stalled = False
        return data

    def write(self, data: bytes) -> int:
        self._ticks = time.ticks_ms()
        count = super().write(data)
        self._has_room()  # the last byte may have been the one that waited
        return count

    def _has_room(self) -> bool:
        if time.ticks_diff(time.ticks_ms(), self._ticks) > _STALL_MS:
            self._has_stalled = True
        if IS_ESP32_S3 and machine.mem32[_S3_CONFIGURATION] & _S3_ADDRESS:  # a PC has been on its own USB
            return not (self._has_stalled or machine.mem32[_S3_STATUS] & _S3_SUSPENDED)
        return not self._has_stalled
