"""The one table of limits. A bench and a solar light differ only in their rows.

fault        its code. "" is that of whichever sensor has failed. Of two that trip together, the first counts
reading      what it watches, and the side of the threshold on which it trips
threshold    the name of a setting, or a value: mV, mA or tenths of a degree
release      how far the reading must come back
delay        how long it must hold, in ms
bars         the switches that it forbids
recovery     how long it must have been released to end by itself, in ms. Until then the other switches work.
             With LATCHES it opens every switch instead, and what it interrupted waits for a person.
             With LOCKS it waits even if it interrupted nothing.
             With FALTERS it latches only if it outlasts the open switch by a moment: a contact may falter
"""

from firmware.channel.limit import (
    ABOVE,
    BELOW,
    BELOW_RANGE,
    CELL_MV,
    CHARGE_MA,
    EVERY_SWITCH,
    FALTERS,
    HIGHEST_MV,
    HOLDER_MV,
    LATCHES,
    LOAD_MA,
    LOCKS,
    LOWEST_MV,
    REACHES,
    SENSOR_FAILED,
    TEMP_DC,
)
from firmware.hal.sample import CHARGE, LOAD, NO_CELL_MV, SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.channel.limit import Row

_MINUTE = 60_000
# An INA226 gives a new average every 18.8 ms, and a dip of 10 ms can show in two of them.
_BRIEF = 38

# fmt: off
BENCH: "tuple[Row, ...]" = (
    # fault           reading        side     threshold       release  delay   bars             recovery
    ("",              SENSOR_FAILED, ABOVE,   0,                  0,   _BRIEF, EVERY_SWITCH,    LATCHES),
    ("sensor_temp",   BELOW_RANGE,   ABOVE,   0,                  0,   _BRIEF, EVERY_SWITCH,    LATCHES),
    ("removed",       HOLDER_MV,     BELOW,   NO_CELL_MV,         0,   _BRIEF, EVERY_SWITCH,    FALTERS),
    ("over_current",  CHARGE_MA,     ABOVE,   "charge_max_ma",    100, _BRIEF, EVERY_SWITCH,    LATCHES),
    ("over_current",  LOAD_MA,       ABOVE,   "discharge_max_ma", 100, _BRIEF, EVERY_SWITCH,    LATCHES),
    ("over_voltage",  HIGHEST_MV,    ABOVE,   "over_mv",          50,  _BRIEF, CHARGE | SOURCE, LATCHES),
    # Up to here, a cell that came overcharged may be brought down.
    ("over_voltage",  HIGHEST_MV,    ABOVE,   4400,               50,  _BRIEF, EVERY_SWITCH,    LATCHES),
    ("under_voltage", CELL_MV,       BELOW,   "under_mv",         200, _BRIEF, LOAD,            FALTERS),
    ("hot",           TEMP_DC,       ABOVE,   "hot_c",            50,  _BRIEF, EVERY_SWITCH,    LATCHES),
    ("hot",           TEMP_DC,       ABOVE,   "charge_hot_c",     30,  _BRIEF, CHARGE | SOURCE, LATCHES),
    ("cold",          TEMP_DC,       BELOW,   "cold_c",           20,  _BRIEF, CHARGE | SOURCE, LATCHES),
)

SOLAR: "tuple[Row, ...]" = (
    ("over_current",  CHARGE_MA,     REACHES, "charge_max_ma",    100, 100,    EVERY_SWITCH,    LOCKS),
    ("over_current",  LOAD_MA,       REACHES, "discharge_max_ma", 100, 100,    EVERY_SWITCH,    LOCKS),
    ("",              SENSOR_FAILED, ABOVE,   0,                  0,   100,    EVERY_SWITCH,    _MINUTE),
    ("hot",           TEMP_DC,       ABOVE,   "hot_c",            50,  100,    EVERY_SWITCH,    _MINUTE),
    ("hot",           TEMP_DC,       ABOVE,   "charge_hot_c",     30,  100,    CHARGE,          _MINUTE),
    ("cold",          TEMP_DC,       BELOW,   "cold_c",           20,  100,    CHARGE,          _MINUTE),
    ("cold",          TEMP_DC,       BELOW,   -200,               20,  100,    LOAD,            _MINUTE),
    ("over_voltage",  HIGHEST_MV,    ABOVE,   "over_mv",          100, 100,    CHARGE,          _MINUTE),
    # A cell that has been this low may have grown a short.
    ("too_low",       LOWEST_MV,     BELOW,   2000,               100, 100,    CHARGE,          _MINUTE),
    ("under_voltage", LOWEST_MV,     BELOW,   "under_mv",         300, 100,    LOAD,            _MINUTE),
)
# fmt: on
