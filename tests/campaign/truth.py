"""What a cell really is, from its model alone."""

from cellbench.sim.models.cell import Cell

_TERMINATION = 0.13  # of a TP4056's current
_PULSE_S = 20


def _afresh(cell, soc, celsius):
    """And without any protection chip."""
    return Cell(cell.rated_mah, cell.health, soc, cell.new_ohm, temp_c=celsius)


def standard_mah(cell, bench, settings, celsius):
    """What it gives after a datasheet's charge: at 4.2 V on the cell itself, down to 50 mA."""
    cell = _afresh(cell, 0.8, celsius)
    while (amps := (4.2 - cell.source_v) / cell.ohm) > 0.05:
        cell.step(min(amps, 1.0), 0.5, celsius)
    return _given_mah(cell, bench, settings, celsius)


def capacity_mah(cell, found_soc, bench, settings, celsius):
    """What it gives on a sound `bench`, which is a `Slot`, from full to the cut-off."""
    cell, lead_ohm, charger = (
        _afresh(cell, max(found_soc, 0.8), celsius),
        bench.parts.lead_ohm,
        bench.charger,
    )
    wires_ohm = lead_ohm + bench.path_ohm
    while (
        amps := (charger.float_v - cell.source_v) / (cell.ohm + wires_ohm)
    ) > charger.set_amps * _TERMINATION:
        cell.step(min(amps, charger.set_amps), 0.5, celsius)
    return _given_mah(cell, bench, settings, celsius)


def _given_mah(cell, bench, settings, celsius):
    lead_ohm = bench.parts.lead_ohm
    wires_ohm = lead_ohm + bench.path_ohm
    for _ in range(settings["rest_min"] * 12):
        cell.step(0, 5, celsius)
    sink_amps = settings["rated_mah"] * settings.get("discharge_pct", 0) / 100_000
    while True:
        amps = sink_amps or cell.source_v / (cell.ohm + wires_ohm + bench.load_ohm)
        if cell.source_v - amps * (cell.ohm + lead_ohm) < settings["cutoff_mv"] / 1000:
            return cell.discharged_mah
        cell.step(-amps, 0.5, celsius)


class Pulses:
    """A slot's watcher: the true resistance at each time that the load came on, at once and after 20 s."""

    def __init__(self):
        self.found = []  # pairs of those, each as the cell's own milliohms, and with the holder's dirt
        self._rest_v = self._on_s = self._amp_s = 0.0

    def __call__(self, slot, seconds):
        cell = slot.cell
        if not (cell and slot.load.driven):
            self._rest_v, self._on_s, self._amp_s = cell.source_v if cell else 0.0, 0.0, 0.0
            return
        if not (self._on_s and self.found):
            self.found.append([_mohms(cell.ohm, slot), None])
        if self._on_s < _PULSE_S:
            self._on_s, self._amp_s = self._on_s + seconds, self._amp_s - slot.amps * seconds
            if self._on_s >= _PULSE_S - 0.3 and self._amp_s > 0:
                fall_v = self._rest_v - cell.source_v - slot.amps * cell.ohm
                self.found[-1][1], self._on_s = _mohms(fall_v * self._on_s / self._amp_s, slot), _PULSE_S


def _mohms(ohm, slot):
    return ohm * 1000, (ohm + slot.dirt_ohm) * 1000
