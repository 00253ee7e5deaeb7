"""Calibrates a simulated board as its owner would: with a multimeter and the CAL command."""

from cellbench.errors import Refusal
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.solar import SolarSlot


def shown_at(slot: Slot) -> str:
    """All that the guided calibration may ask for."""
    if isinstance(slot, SolarSlot):
        volts = "taps " + " ".join(f"{slot.tap_volts(index):.3f}" for index in range(len(slot.cells)))
    else:
        volts = f"cell {(slot.volts - slot.amps * slot.parts.lead_ohm) * bool(slot.cell):.3f}"
    return f"{volts} V, {abs(slot.amps):.3f} A, room {slot.ambient_c:.1f} C"


def calibrate(board: SimulatedBoard, number: int = 1) -> None:
    """The meter shows millivolts, milliamps and tenths of a degree. The holder is left empty."""
    slot = board.circuit.slots[number - 1]
    wiring = board.profile["slots"][number - 1]

    def send(command: str, argument: str = "", then_wait_s: float = 0) -> None:
        reply = board.send(f"{command} {number} {argument}")
        if not reply.ok:
            raise Refusal(f"The simulated board refused {command} {argument}: {reply.text}")
        board.run(then_wait_s)

    slot.insert(Cell(temp_c=slot.ambient_c))
    board.run(15)
    send("CAL", f"VOLT {slot.volts:.3f}")
    if "temperature" in wiring:
        send("CAL", f"TEMP {slot.temp_c:.1f}")
    if "current" in wiring and "resistor_mohm" in wiring["load"]:
        send("CAL", "ZERO")
        send("CHARGE", then_wait_s=20)
        send("CAL", f"AMPS {slot.amps:.3f}")
        send("OFF")
    send("DISCHARGE", then_wait_s=90)
    send("CAL", f"AMPS {-slot.amps:.3f}")
    send("CAL", f"LEAD {slot.volts - slot.amps * slot.parts.lead_ohm:.3f}")
    send("OFF", then_wait_s=5)
    slot.remove()
    board.run(10)
