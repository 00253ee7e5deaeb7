"""The room's temperature, for STATUS. No limit goes by it: each cell has its own thermometer."""

from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.sensors import Reader


def status_of(read_dc: "Reader") -> "Callable[[], str]":
    def status() -> str:
        dc = read_dc(False)
        return " room_c=" + ("none" if dc is None else fixed(dc, 1))

    return status
