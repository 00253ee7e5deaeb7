"""What it is time for: the sky decides, unless a person has."""

from firmware.solar.sky import DAWN, DAY_MS, NEW_NIGHT, TURNED, Sky
from firmware.solar.states import CHARGE_TIME, LAMP_TIME, TOLD_OFF, TOLD_PAUSE
from firmware.solar.stored import whole

# Each order but "auto": its fact, and what in the sky ends it. All but "off" end after a day anyway.
_ORDERS = {
    "charge": (CHARGE_TIME, TURNED),
    "discharge": (LAMP_TIME, TURNED),
    "pause": (TOLD_PAUSE, DAWN),
    "off": (TOLD_OFF, 0),
}
_MOST_BLIND_MIN = 720  # no dawn can be seen while the lamp is on


class Schedule:
    def __init__(self) -> None:
        self.order = "auto"
        self.order_ms = 0
        self.lit_ms = 0  # tonight

    def obey(self, order: str) -> None:
        self.order, self.order_ms = order, 0

    def put_out(self) -> None:
        """No more light before the next night."""
        self.obey("auto")
        self.lit_ms = DAY_MS

    def update(self, sky: Sky, change: int, is_lit: bool, dt_ms: int) -> None:
        """`change` is what the sky has just done."""
        if change & NEW_NIGHT or sky.is_broad_day():
            self.lit_ms = 0
        elif is_lit and sky.is_dark():
            self.lit_ms = min(self.lit_ms + dt_ms, DAY_MS)
        if self.order not in ("auto", "off"):
            self.order_ms += dt_ms
            if change & _ORDERS[self.order][1] or self.order_ms >= DAY_MS:
                self.obey("auto")

    def fact(self, sky: Sky, light_min: int) -> int:
        if self.order != "auto":
            return _ORDERS[self.order][0]
        if not sky.is_dark():
            return CHARGE_TIME
        if sky.is_misread():
            light_min = min(light_min, _MOST_BLIND_MIN)
        return LAMP_TIME if self.lit_ms < light_min * 60_000 else 0

    def restore(self, order: object, order_ms: object, lit_ms: object) -> None:
        self.order = order if isinstance(order, str) and order in _ORDERS else "auto"
        self.order_ms, self.lit_ms = whole(order_ms, 0, DAY_MS), whole(lit_ms, 0, DAY_MS)
