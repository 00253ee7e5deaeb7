"""A simulated solar light, left to the weather."""

from cellbench.device import profiles
from cellbench.device.protocol import values
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.solar import Winter
from support.bench import HOUR, ok

ACS712 = profiles.load("pico-bench")["slots"][0]["current"]


def solar(**changes):
    profile = profiles.load("pico-solar")
    profile["slots"][0] |= changes
    return profile


def days(board):
    return [values(line) for line in ok(board, "DAYS ALL").lines[:-1]]


def winter(count, seed, hall):
    """The worst error of SoC after the first night, the cells' extremes, and the log's errors."""
    with SimulatedBoard(
        solar(current=ACS712) if hall else "pico-solar", Parts.from_the_drawer(seed), seed
    ) as board:
        slot, errors, volts, at_dawn = board.slot, [], [], []
        slot.weather, slot.ambient_c, board.circuit.usb_plugged = Winter(seed), 9, False
        slot.watcher = lambda *_: (
            volts.append(slot.cell_volts) if slot.switched_on and int(slot.now_s) % 20 == 0 else None
        )
        board.usb.serial.listeners.append(
            lambda _: (
                at_dawn.append((slot.charged_mah, slot.discharged_mah))
                if len(at_dawn) < sum(line.startswith("! day") for line in board.usb.announcements)
                else None
            )
        )
        for _ in range(count * 8):
            board.run(3 * HOUR)
            errors.append(abs(int(board.send("STATUS")["soc"]) - slot.soc * 100))
        log = days(board)
        totals = [
            sum(int(day[key]) for day in log) / true - 1
            for key, true in zip(("in_mah", "out_mah"), at_dawn[-1], strict=True)
        ]
        return {
            "soc_error": max(errors[6:]),
            "lowest_v": min(map(min, volts)),
            "highest_v": max(map(max, volts)),
            "total_errors": totals,
            "days": len(log),
            "asleep": board.processor.machine.asleep_us / board.clock.us,
            "errors": [line for line in board.usb.announcements if line.startswith("! error")],
        }


def idle_error(count):
    """The worst error of SoC, on a pack that does nothing while its sensor says 17 mA."""
    with SimulatedBoard("pico-solar", Parts(shunt_offset_v=0.017 * 0.02)) as board:
        slot, errors = board.slot, []
        slot.sun = slot.controller_amps = board.circuit.usb_plugged = 0
        ok(board, "SET light_min 0")
        for _ in range(count * 2):
            board.run(12 * HOUR)
            errors.append(abs(int(board.send("STATUS")["soc"]) - slot.soc * 100))
        return max(errors)
