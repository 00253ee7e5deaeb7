"""UNLOCK and LOCK: the PIN that guards changes by radio."""

from firmware.link.arguments import finish
from firmware.link.caller import Caller

_LONGEST_WAIT_S = 3600  # its owner can still get in the same day


async def unlock(caller: Caller, words: list[str]) -> list[str]:
    """Each wrong guess doubles the wait, up to an hour: four digits then take months."""
    if len(words) != 1:
        raise ValueError("write it like this: UNLOCK 1234")
    if not caller.locked():
        return ["OK locked=0"]
    run_s = caller.board.clock.run_s()
    if run_s < caller.next_guess_s:
        raise ValueError(f"wait_s={caller.next_guess_s - run_s} before the next try")
    if words[0] != str(caller.board.config.settings["pin"]):
        caller.wait_s = min(caller.wait_s * 2, _LONGEST_WAIT_S)
        caller.next_guess_s = run_s + caller.wait_s
        raise ValueError(f"wrong PIN: wait_s={caller.wait_s} before the next try")
    caller.wait_s = 1
    caller.keep_unlocked()
    return ["OK locked=0"]


async def lock(caller: Caller, words: list[str]) -> list[str]:
    finish(words)
    caller.unlocked_until_s = 0
    return [f"OK locked={int(caller.locked())}"]
