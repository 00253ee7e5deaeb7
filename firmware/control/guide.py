"""The guided calibration, for a link and for the button. It works the switches itself."""

from firmware.bench.program import Request
from firmware.bench.tester import UNTIL_DAWN, Tester
from firmware.control.board import Board
from firmware.system.overlay import overlay

# What is entered, its unit, the program that must be running, and what to do, in four lines of the OLED.
_STEPS = (
    ("VOLT", "volts", "", "Put in a rested cell of 3.5 to 4.0 V. Measure its voltage."),
    ("TAP", "volts", "", "Measure from the pack's minus end to the top of cell 1."),
    ("TAP", "volts", "", "Now to the top of cell 2."),
    ("TAP", "volts", "", "Now to the top of cell 3."),
    ("TAP", "volts", "", "Now to the top of cell 4."),
    ("TEMP", "C", "", "Read the room's temperature."),
    ("LEAD", "volts", "discharge", "The load is on. Wait a minute. Measure on the cell's own ends."),
    ("", "", "", "All is off. Put the meter, on 10 A, in series at the fuse."),
    ("AMPS", "amps", "discharge", "The load is on. Wait 10 s. Read the current."),
    ("AMPS", "amps", "charge", "The charger is on. Wait 10 s. Read the current."),
)
_LEAD_OF_A_PACK = "The lamp is on. Wait a minute. Measure on cell 1's own ends."


class Guide:
    """Where it stands is kept by the tester. A reading that is refused leaves it there."""

    def __init__(self, board: Board, tester: Tester, offs: int) -> None:
        """`offs` is the board's count of OFFs when this was asked for."""
        self._board, self._tester, self._offs = board, tester, offs

    def asks(self) -> tuple[str, str, str]:
        """What is to be entered, or "" if nothing is; its unit; and what to do."""
        what, unit, _, how = _STEPS[self._tester.guide_step - 1]
        return what, unit, _LEAD_OF_A_PACK if what == "LEAD" and self._tester.modes else how

    def progress(self) -> tuple[int, int]:
        """Which step this is, of how many that this slot needs."""
        numbers = [number for number in range(1, len(_STEPS) + 1) if self._applies(number)]
        return sum(number <= self._tester.guide_step for number in numbers), len(numbers)

    def own_reading(self) -> int:
        """What the board takes the meter to show: thousandths, or tenths of a degree."""
        sample, what = self._tester.channel.sample, self.asks()[0]
        if what == "TAP":
            return sum(sample.cells_mv[: self._tester.guide_step - 1])
        if what == "TEMP":
            return sample.clean_dc or 0
        return abs(sample.smooth_ma) if what == "AMPS" else (sample.cells_mv or [sample.smooth_mv])[0]

    async def begin(self) -> None:
        await self._go_to(1)

    async def skip(self) -> None:
        self._need_a_step()
        await self._go_to(self._tester.guide_step + 1)

    async def enter(self, reading: int) -> None:
        tester = self._tester
        self._need_a_step()
        what, _, program, _ = _STEPS[tester.guide_step - 1]
        if program and not tester.run and not tester.channel.bms.switch:
            await self._try(program)
            raise ValueError("the current had stopped, and is on again. Wait, and measure once more")
        async with overlay:
            from firmware.control.corrections import enter
        enter(self._board.config, tester, what, reading)
        if what == "VOLT" and tester.channel.sample.sensor_ma is not None:
            enter(self._board.config, tester, "ZERO", 0)
        await self._go_to(tester.guide_step + 1)

    def _need_a_step(self) -> None:
        if not self._tester.guide_step:
            raise ValueError("send CAL GUIDE first")
        self._need_the_slot()

    def _need_the_slot(self) -> None:
        """The guide stops its own trials, but nobody's program."""
        self._tester.need_calibration_free()
        if self._tester.result.run:
            self._tester.need_idle()

    async def _try(self, program: str) -> None:
        request = Request(program)
        request.is_trial = True
        await self._board.start(self._tester, request, self._offs)

    async def _go_to(self, number: int) -> None:
        """Or to the next that applies. After the last, the tester's `guide_step` is 0."""
        self._need_the_slot()
        self._board.switch_off([self._tester], UNTIL_DAWN)  # a light must not stay off if this is abandoned
        while number <= len(_STEPS) and not self._applies(number):
            number += 1
        if number <= len(_STEPS) and _STEPS[number - 1][2]:
            await self._try(_STEPS[number - 1][2])
        self._tester.guide_step = number if number <= len(_STEPS) else 0
        self._tester.is_guided = number <= len(_STEPS) and self._tester.last_off <= self._offs

    def _applies(self, number: int) -> bool:
        channel, step = self._tester.channel, _STEPS[number - 1]
        sample, slot, cell = channel.sample, channel.slot, channel.holder.cell
        if step[0] in ("VOLT", "TAP"):
            return number - 1 <= len(sample.cells_mv) if step[0] == "TAP" else not sample.cells_mv
        if step[0] == "LEAD":
            return bool(sample.cells_mv) or not self._tester.modes  # a light with no taps cannot allow for it
        if step[0] == "TEMP":
            return sample.temp_dc is not None
        needs_a_charge = slot.current_sensor.zero_drifts and slot.resistor_mohm > 0
        return step[2] != "charge" or needs_a_charge and not (cell and cell.bar())
