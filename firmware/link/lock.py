"""UNLOCK and LOCK: the PIN that guards changes by radio."""

from firmware.link.arguments import finish

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.session import Session

_LONGEST_WAIT_S = 3600


def unlock(session: "Session", words: list) -> list:
    """Each wrong guess doubles the wait, up to an hour: four digits then take months."""
    if len(words) != 1:
        raise ValueError("write it like this: UNLOCK 1234")
    if not session.locked():
        return ["OK locked=0"]
    run_s = session.board.clock.run_s()
    if run_s < session.next_guess_s:
        raise ValueError(f"wait_s={session.next_guess_s - run_s} before the next try")
    if words[0] != str(session.board.config.settings["pin"]):
        session.wait_s = min(session.wait_s * 2, _LONGEST_WAIT_S)
        session.next_guess_s = run_s + session.wait_s
        raise ValueError(f"wrong PIN: wait_s={session.wait_s} before the next try")
    session.wait_s = 1
    session.keep_unlocked()
    return ["OK locked=0"]


def lock(session: "Session", words: list) -> list:
    finish(words)
    session.unlocked_until_s = 0
    return [f"OK locked={int(session.locked())}"]
