"""The CAL command."""

from firmware.link.arguments import take_slot
from firmware.link.caller import Caller
from firmware.system.overlay import overlay


async def command(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    tester = take_slot(board, words)
    calibration = tester.channel.calibration
    if not words:
        lines = [f"{name}={calibration.values[name]}" for name in sorted(calibration.values)]
        return lines + [f"OK calibrated={int(calibration.calibrated())}"]
    what = words.pop(0).upper()
    if what in ("GUIDE", "NEXT", "SKIP"):
        async with overlay:
            from firmware.link.guide import guide
        return await guide(caller, tester, what, words)
    async with overlay:
        from firmware.link.corrections import enter
    changes = enter(board.config, tester, what, words)
    pairs = "".join(f"{key}={changes[key]} " for key in sorted(changes))
    return [f"OK {pairs}calibrated={int(calibration.calibrated())}"]
