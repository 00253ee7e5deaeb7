"""Why is the cell not full? For a charge that has ended too soon, or that meets too much resistance.

The charge gets a second try before anything is named, since a contact may have faltered.
"""

from firmware.bench.charge_curve import KNEE_PERCENT
from firmware.bench.charger import Charger
from firmware.bench.checks.dead_charger import NO_CURRENT_MA
from firmware.bench.steps.charge import Charging
from firmware.bench.steps.step import GO_ON, Step
from firmware.channel.contact import MOST_TRIES_MS
from firmware.hal.sample import CHARGING, FULL, LOAD, SILENT
from firmware.tables.lithium import ALIVE_MV, CHARGER_MV, EMPTY_MV, HOPELESS_MOHM, rest_permille

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_REST_MS = 10_000  # the drop of the charge is gone by then
_PULSE_MS, _PULSE_MA = 1000, 500  # enough of the load for a resistance
_LEAST_TAIL_MS = 10_000  # a charger that finishes has a tail of minutes, and one that fails has none
_TERMINATION_MA = 150  # a TP4056 does not begin a charge of less
_FLOWING_MA = 300  # twice that, so it cannot have finished
_FLAT_TOP_MV = 40  # a sound charger's voltage rises no further while its current falls
_WIRING_MOHM = 250  # more than any wires, and far less than a TP4056 that is short of supply
_FALLS_BACK_MV = 20  # from the top of a charge to the voltage at rest


def of_short_charge(step: Charging) -> "Generator[str, None, None]":
    channel, charger, curve = step.channel, step.charger, step.charger.curve
    sample, contact = channel.sample, channel.contact
    resisted, flowed = contact.lasting_mohm() >= HOPELESS_MOHM, curve.answer_mv >= ALIVE_MV
    sagged, end_ms = charger.end.was_misread(), step.ms + _REST_MS
    while step.ms < end_ms:
        yield GO_ON
    rest_mv = sample.smooth_mv
    if not (resisted or sagged) and charger.was_iron_phosphate():
        yield "lfp"
    if (resisted or not flowed) and rest_mv >= EMPTY_MV:
        yield from _try_the_load(step)
        if not flowed and rest_mv + _TERMINATION_MA * contact.mohm // 1000 >= charger.end.full_mv:
            charger.is_proved_full = True
            return
    if not charger.was_short:
        charger.was_short = True
        return
    step.result.top_mv = curve.top_mv
    if flowed and sample.sensor_ma is not None and (yield from _try_the_load(step)) < NO_CURRENT_MA:
        yield "sensor_current"
    supply = sagged or charger.dead.is_unseen or resisted and channel.slot.current_sensor.zero_drifts
    if not supply:
        if curve.end_pins == FULL and curve.end_ma > _FLOWING_MA:
            yield "status_pins"
        if curve.end_pins == SILENT and not (flowed and curve.tail_ms >= _LEAST_TAIL_MS):  # it just stopped
            yield "no_charge"
        if curve.top_mv >= charger.end.full_mv:
            yield "contact"
    starved = curve.end_pins == CHARGING and curve.end_ma < NO_CURRENT_MA
    if supply or starved or flowed and not _held_its_voltage(charger, channel.slot.path_mohm):
        yield "supply"
    step.result.short_pct = (
        rest_permille(CHARGER_MV) - rest_permille(curve.top_mv - _FALLS_BACK_MV) + 5
    ) // 10
    yield "charger_low"


def _held_its_voltage(charger: Charger, path_mohm: int) -> bool:
    """While the current fell, the voltage rose only by what that current had been losing on its way."""
    curve = charger.curve
    fallen_ma = curve.peak_ma * KNEE_PERCENT // 100 - charger.end.last_ma
    return curve.top_mv - curve.knee_mv <= max(_FLAT_TOP_MV, fallen_ma * (path_mohm + _WIRING_MOHM) // 1000)


def _try_the_load(step: Step) -> "Generator[str, None, int]":
    """Until the load finds an ordinary resistance. If it never does, the supervisor ends the program.

    Returns how far the current sensor moved.
    """
    bms, contact, cell = step.channel.bms, step.channel.contact, step.channel.holder.cell
    end_ms = step.ms + MOST_TRIES_MS
    while True:
        is_accepted = cell and cell.poor_contact or contact.lasting_mohm() < HOPELESS_MOHM
        if bms.switch == LOAD and bms.switch_ms >= _PULSE_MS and is_accepted:
            break
        bms.ask(LOAD, _PULSE_MA)
        yield GO_ON if step.ms < end_ms else "contact"
    bms.release()
    return abs(step.channel.sample.clean_ma)
