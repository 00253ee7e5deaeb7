"""A tester's supervisor: which checks watch a holder, how often the load is tried, and who is blamed."""

from firmware.channel.bms import Bms
from firmware.channel.calibration import Calibration
from firmware.channel.cell import Cell
from firmware.channel.check import RETRY, SUSPECT, TRIP, Check, Finding
from firmware.channel.checks.deaf_voltage import DeafVoltage
from firmware.channel.checks.frozen_thermometer import FrozenThermometer
from firmware.channel.checks.load_mismatch import LOAD_DISAGREES, LoadMismatch
from firmware.channel.checks.no_load import NoLoad
from firmware.channel.checks.poor_contact import DROP_WITHOUT_SAG, PoorContact
from firmware.channel.checks.reversed_sensor import ReversedSensor
from firmware.channel.checks.still_voltage import StillVoltageOnTheLoad
from firmware.channel.checks.stuck_switch import StuckSwitch, StuckSwitchByShunt
from firmware.channel.checks.wild_reading import WildReading
from firmware.channel.limit import Debounce
from firmware.channel.supervisor import Supervisor
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGE, LOAD, OPEN, Sample
from firmware.hal.slot import Slot

_CONFIRM_MS = 1200  # longer than a contact falters, or a cell takes to go in
_BACKWARDS_ON_THE_LOAD_MA = 300  # no sound sensor shows this much of a charge while the load is on
_PAUSES_MS = (0, 10_000, 30_000)  # before each further try: a contact may need a moment, or a hand
_FORGIVEN_MS = 60_000  # so long on the load with nothing found, and the tries count afresh
_CALIBRATING_MS = 600_000  # time to read a meter, while the load may disagree
_STOPPED_MA = 60  # less than a charger's last current
_LOADED_MV = 50  # a load that is real pulls the voltage down further


class HolderSupervisor(Supervisor):
    def __init__(self, bms: Bms, sample: Sample, slot: Slot, calibration: Calibration, *more: Check) -> None:
        """`more` are the checks that need another part of the channel."""
        super().__init__(bms, sample)
        self._slot = slot
        self._calibration = calibration
        sensor = slot.current_sensor
        self._lasting_checks: list[Check] = [
            WildReading(),
            _stuck_switch_for(sensor),
            ReversedSensor(_BACKWARDS_ON_THE_LOAD_MA, sensor.backwards_ma),
            NoLoad(sensor),
            DeafVoltage(sensor),
        ] + list(more)
        if not slot.sensors.current_ma:
            from firmware.channel.checks.unmetered_load import UnmeteredLoad

            self._lasting_checks.append(UnmeteredLoad())
        self._suspicion: Finding | None = None  # the latest
        self._is_suspected = self._is_busy = self._has_retried = False
        self._confirmed = Debounce(_CONFIRM_MS)
        self._retries = 0
        self.meet(None)

    def meet(self, cell: Cell | None) -> None:
        """Some checks begin afresh with each cell."""
        slot, self._cell, self.contact = self._slot, cell, PoorContact(self._calibration)
        self._checks = self._lasting_checks + [
            self.contact,
            LoadMismatch(slot.current_sensor, self._calibration, slot.charger_ma),
            StillVoltageOnTheLoad(),
            FrozenThermometer(),
        ]

    def update(self, is_busy: bool) -> None:
        sample, confirmed = self._sample, self._confirmed
        self._is_busy = is_busy
        if sample.has_just_moved and sample.switch != OPEN:
            self._has_retried = False
        self._pause_if_due()
        self.consult(self._checks)
        self._count_jumps()
        # A charge's checks come after this, so what they suspect counts with the next sample.
        is_suspected, self._is_suspected = self._is_suspected, False
        if sample.is_settled:
            confirmed.update(1 if is_suspected else 0, sample.dt_ms)
        suspicion = self._suspicion if confirmed.tripped else None
        self._hold(self._wild or self._held or suspicion, confirmed.pending, bool(self._wild))
        is_quiet = sample.switch == OPEN and sample.is_settled and not is_suspected
        sample.no_current = sample.at_zero = is_quiet
        if not is_busy or sample.switch == LOAD and self._bms.switch_ms > _FORGIVEN_MS:
            self._retries = 0

    def act(self, finding: Finding) -> None:
        if finding.action == SUSPECT:
            if not self._is_suspected:
                if self._is_the_opposite(finding) and not self._confirmed.tripped:
                    self._confirmed.pending = False
                self._suspicion, self._is_suspected = finding, True
        elif finding.action == RETRY:
            self._retry(finding)
        else:
            super().act(finding)

    def cause_of(self, end: str, began_mv: int) -> Finding | None:
        """What is really behind a program's end, where the other readings show that."""
        contact, (mv, ma, _) = self.contact, self._bms.at_fault
        if end == "contact" and contact.is_the_cells():
            return Finding(TRIP, "high_resistance", "sag")
        # A cell that goes open lets the charger's voltage fly. A sensor that fails stops no current.
        has_stopped = contact.switch == CHARGE and self._sample.did_flow and abs(ma) < _STOPPED_MA
        if end == "sensor_voltage" and has_stopped and self._bms.switch_ms < _CONFIRM_MS:
            return Finding(TRIP, "removed", "current")
        # A Hall sensor shows a fall of its supply as a load. A real one would have pulled the voltage down.
        is_unloaded = contact.switch != LOAD and mv > (contact.before_mv or began_mv) - _LOADED_MV
        has_read_a_charge = "amp_gain" in self._calibration.measured  # so it is not wired backwards
        if self._slot.current_sensor.zero_drifts and ma < 0 and is_unloaded:
            if end == "over_current" or end == "sensor_reversed" and has_read_a_charge:
                return Finding(TRIP, "supply", "unmoved")
        return None

    def _is_the_opposite(self, finding: Finding) -> bool:
        """A current that seems to flow now one way and now the other is noise, and no stuck switch."""
        last = self._suspicion.fault if self._suspicion else ""
        return last != finding.fault and last.endswith("_stuck") and finding.fault.endswith("_stuck")

    def _retry(self, finding: Finding) -> None:
        """It counts once for each closing of the load."""
        if self._has_retried or not self._is_busy or self._is_waived(finding):
            return
        self._has_retried = True
        if self._retries < len(_PAUSES_MS):
            self._bms.pause(_PAUSES_MS[self._retries])
            self._retries += 1
        else:
            super().act(finding)

    def _is_waived(self, finding: Finding) -> bool:
        cell = self._cell
        if not cell:  # the run is about to say so
            return True
        if finding.shown_by == LOAD_DISAGREES:
            return cell.calibrating and self._bms.switch_ms < _CALIBRATING_MS
        return finding.shown_by == DROP_WITHOUT_SAG and cell.poor_contact


def _stuck_switch_for(sensor: CurrentSensor) -> StuckSwitch:
    if sensor.zero_drifts:
        from firmware.channel.checks.stuck_by_hall import StuckSwitchByHall

        return StuckSwitchByHall(sensor)
    return StuckSwitchByShunt(sensor) if sensor.is_exact else StuckSwitch(sensor)
