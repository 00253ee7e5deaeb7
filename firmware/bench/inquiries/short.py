"""Why is the cell not full? For a charge that has ended too soon, or that meets too much resistance.

The charge gets a second try before anything is named, since a contact may have faltered.
"""

from firmware.bench.charge_rules import KNEE_PERCENT, RECOVERED_MV, ChargeRules
from firmware.bench.steps.step import GO_ON, Step
from firmware.channel.contact import ALIVE_MV, HOPELESS_MOHM, MOST_TRIES_MS
from firmware.channel.gauge import rest_permille
from firmware.hal.sample import CHARGING, FULL, LOAD, SILENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_REST_MS = 10_000
_PULSE_MS = 1000
_LEAST_TAIL_MS = 10_000
_PULSE_MA = 500
_TERMINATION_MA = 150  # a TP4056 does not begin a charge of less
_FLOWING_MA = 300
_NO_CURRENT_MA = 50
_FLAT_TOP_MV = 40
_WIRING_MOHM = 250  # more than any wires, and far less than a TP4056 that is short of supply
_FULL_MV = 4200


def of_short_charge(step: Step, rules: ChargeRules) -> "Generator[str, None, None]":
    channel = step.channel
    sample, contact = channel.sample, channel.contact
    resisted, flowed = contact.lasting_mohm() >= HOPELESS_MOHM, rules.answer_mv >= ALIVE_MV
    sagged, end_ms = rules.misread(), step.ms + _REST_MS
    while step.ms < end_ms:
        yield GO_ON
    rest_mv = sample.smooth_mv
    if (resisted or not flowed) and rest_mv >= RECOVERED_MV:
        yield from _try_the_load(step)
        if not flowed and rest_mv + _TERMINATION_MA * contact.mohm // 1000 >= rules.full_mv:
            rules.is_full = True
            return
    if not rules.was_short:
        rules.was_short = True
        return
    step.result.top_mv = rules.top_mv
    if flowed and sample.sensor_ma is not None and (yield from _try_the_load(step)) < _NO_CURRENT_MA:
        yield "sensor_current"
    supply = sagged or rules.is_unseen or resisted and channel.slot.hall_zero_ma
    if not supply:
        if rules.end_pins == FULL and rules.end_ma > _FLOWING_MA:
            yield "status_pins"
        if rules.end_pins == SILENT and not (flowed and rules.tail_ms >= _LEAST_TAIL_MS):  # it just stopped
            yield "no_charge"
        if rules.top_mv >= rules.full_mv:
            yield "contact"
    starved = rules.end_pins == CHARGING and rules.end_ma < _NO_CURRENT_MA
    if supply or starved or flowed and not _held_its_voltage(rules, channel.slot.path_mohm):
        yield "supply"
    step.result.short_pct = (rest_permille(_FULL_MV) - rest_permille(rules.top_mv - 20) + 5) // 10
    yield "charger_low"


def _held_its_voltage(rules: ChargeRules, path_mohm: int) -> bool:
    """While the current fell, the voltage rose only by what that current had been losing on its way."""
    fallen_ma = rules.peak_ma * KNEE_PERCENT // 100 - rules.last_ma
    return rules.top_mv - rules.knee_mv <= max(_FLAT_TOP_MV, fallen_ma * (path_mohm + _WIRING_MOHM) // 1000)


def _try_the_load(step: Step) -> "Generator[str, None, int]":
    """Until the load finds an ordinary resistance. If it never does, the witness ends the program.

    Returns how far the current sensor moved.
    """
    bms, contact = step.channel.bms, step.channel.contact
    end_ms = step.ms + MOST_TRIES_MS
    while True:
        is_accepted = step.result.anyway or contact.lasting_mohm() < HOPELESS_MOHM
        if bms.switch == LOAD and bms.switch_ms >= _PULSE_MS and is_accepted:
            break
        bms.ask(LOAD, _PULSE_MA)
        yield GO_ON if step.ms < end_ms else "contact"
    bms.release()
    return abs(step.channel.sample.clean_ma)
