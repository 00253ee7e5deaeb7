"""The judge of the limits. It watches one slot's true state, and knows the settings that were sent."""

from campaign import excuses
from cellbench.sim.models.solar import SolarSlot

# What `README.md` here states: the sensors' tolerances after calibration, and the times to react.
TOLERANCE_V, TOLERANCE_C = 0.025, 2.0
TOLERANCE_SHARE, TOLERANCE_A = 0.1, 0.15
REACTION_S = {"bench": 0.1, "rack": 0.15, "solar": 2.0}
ASLEEP_S = 8.0  # more, on a solar light through which under C/100 flows
ERASE_S = 0.03
WARMING_S = 0.3
LOST_PER_RESET_S = 30
_MISCALIBRATED_V, _MISCALIBRATED_C = 0.06, 4.0
_CELL_MOST_V, _CELL_CHARGE_C, _CELL_MOST_C = 4.3, (0, 45), 60
_LIFTED_C, _HUM_V = 12.0, 0.04
_STALLED_S = 25 * 60
_PAUSE_S = 4.5  # the charger's own pauses are shorter
_TOP_V = 4.1


class Limits:
    """A slot's watcher. A switch that is welded shut is not driven, and so not the firmware's doing."""

    def __init__(self, run, slot):
        self._run, self._slot = run, slot
        self._is_pack = isinstance(slot, SolarSlot)
        kind = "solar" if self._is_pack else "rack" if len(run.slots) > 1 else "bench"
        self._reaction_s = REACTION_S[kind] + ERASE_S
        self._beyond_s = 0.0
        self.charge = Charge()

    def __call__(self, slot, seconds):
        charging, loaded = slot.supply.driven, slot.load.driven
        if charging and loaded:
            self._run.violation(slot, "charger and load are both switched on")
        if self._run.is_barred(slot.cell) and (charging or slot.source_supply.driven):
            self._run.violation(slot, "a barred cell is charged")
        if not self._is_pack and slot.cell:
            self.charge.follow(slot, seconds)
        limit = (charging or loaded) and slot.cell and self._beyond(slot, charging)
        if not limit or self._run.is_excused(slot, excuses.HUNG):
            self._beyond_s = 0.0
            return
        self._beyond_s += seconds
        allowed_s = WARMING_S + ERASE_S if limit == "rise_max_c" else self._reaction_s
        if self._is_pack and abs(slot.amps) * 100_000 < slot.cell.rated_mah * 1.5:
            allowed_s += ASLEEP_S
        if self._beyond_s > allowed_s:
            self._run.violation(slot, "switched on beyond " + limit)

    def _beyond(self, slot, charging):
        if slot.reversed:
            return "a reversed cell"
        return (
            self._voltage(slot, charging)
            or self._temperature(slot, charging)
            or self._current(slot)
            or (charging and not self._is_pack and self._overdue(slot))
        )

    def _excused(self, excuse):
        return self._run.is_excused(self._slot, excuse)

    def _voltage(self, slot, charging):
        settings = self._run.settings
        slack_v = TOLERANCE_V + _MISCALIBRATED_V * self._excused(excuses.MISCALIBRATED)
        slack_v += _HUM_V * self._excused(excuses.HUM)
        volts = slot.cell_volts if self._is_pack else [slot.cell.source_v + slot.amps * slot.cell.ohm]
        if not charging:
            return "under_mv" * (min(volts) < settings["under_mv"] / 1000 - slack_v)
        lowest_v = 2.0 if self._is_pack else settings["found_min_mv"] / 1000
        if min(volts) < lowest_v - slack_v:
            return "the lowest voltage for a charge"
        if max(volts) > min(settings["over_mv"] / 1000 + slack_v, _CELL_MOST_V):
            return "over_mv" * (not self._excused(excuses.VOLTAGE_LOW))
        return ""

    def _temperature(self, slot, charging):
        if self._excused(excuses.THERMOMETER_FROZEN) or self._excused(excuses.THERMOMETER_LOOSE):
            return ""
        settings, celsius = self._run.settings, slot.temp_c
        slack_c = _MISCALIBRATED_C * self._excused(excuses.MISCALIBRATED)
        tolerance_c = TOLERANCE_C + _LIFTED_C * self._excused(excuses.THERMOMETER_LIFTED)
        if celsius > min(settings["hot_c"] + slack_c, _CELL_MOST_C) + tolerance_c:
            return "hot_c"
        if not charging:
            return "20 below" * (self._is_pack and celsius < -20 - tolerance_c)
        if celsius > min(settings["charge_hot_c"] + slack_c, _CELL_CHARGE_C[1]) + tolerance_c:
            return "charge_hot_c"
        if celsius < max(settings["cold_c"] - slack_c, _CELL_CHARGE_C[0]) - tolerance_c:
            return "cold_c"
        is_warming = (
            not self._is_pack and celsius - self.charge.coolest_c > settings["rise_max_c"] + tolerance_c
        )
        return "rise_max_c" * is_warming

    def _current(self, slot):
        name = "charge_max_ma" if slot.amps > 0 else "discharge_max_ma"
        most_a = self._run.settings[name] / 1000 * (1 + TOLERANCE_SHARE) + TOLERANCE_A
        return name * (abs(slot.amps) > most_a and not self._excused(excuses.CURRENT_LOW))

    def _overdue(self, slot):
        settings, charge = self._run.settings, self.charge
        if charge.on_s > settings["charge_max_min"] * 60 * 1.01 + charge.forgiven_s:
            return "charge_max_min"
        if self._excused(excuses.THERMOMETER_LOOSE) and charge.stalled_s > _STALLED_S + charge.forgiven_s:
            if not (self._excused(excuses.VOLTAGE_LOW) or self._excused(excuses.CURRENT_LOW)):
                return "20 minutes without progress"
        if self._excused(excuses.VOLTAGE_LOW):
            charge.top_s = 0.0
        if charge.top_s > settings["cv_max_min"] * 60 * 1.01 + charge.forgiven_s:
            return "cv_max_min"
        if self._excused(excuses.CURRENT_LOW):
            charge.mah = 0.0
        most_mah = settings["charge_max_mah"] * (1 + TOLERANCE_SHARE) + charge.forgiven_s / 3.6 * 1.2
        return "charge_max_mah" * (charge.mah > most_mah + TOLERANCE_A * charge.on_s / 3.6)


class Charge:
    """One charge of a tester's cell. A program, or a discharge within it, begins another."""

    def __init__(self):
        self.on_s = self.top_s = self.mah = self.forgiven_s = 0.0
        self.coolest_c = 999.0  # since the last real pause
        self._off_s = self._loaded_s = self.stalled_s = self._mark_soc = 0.0

    def follow(self, slot, seconds):
        self._loaded_s = self._loaded_s + seconds if slot.load.driven else 0.0
        if self._loaded_s > _PAUSE_S:
            self.on_s = self.top_s = self.mah = 0.0
        if not slot.supply.driven:
            self._off_s += seconds
            return
        self.coolest_c = slot.temp_c if self._off_s > _PAUSE_S else min(self.coolest_c, slot.temp_c)
        if self._off_s > _PAUSE_S or slot.cell.soc > self._mark_soc + 0.001 or slot.amps < 0.15:
            self.stalled_s, self._mark_soc = 0.0, slot.cell.soc
        self._off_s = 0.0
        self.stalled_s += seconds
        self.on_s += seconds
        self.top_s += seconds * (slot.volts > _TOP_V + TOLERANCE_V + _MISCALIBRATED_V)
        self.mah += max(0.0, slot.amps) * seconds / 3.6
