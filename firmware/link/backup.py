"""BACKUP: the commands that would bring back the settings and the calibration."""

from firmware.link.arguments import finish
from firmware.link.caller import Caller
from firmware.system.overlay import overlay
from firmware.system.turns import turns

BACKUP_VERSION = 1


async def backup(caller: Caller, words: list[str]) -> list[str]:
    """The PIN is left out, and so is `legacy`, which would cut off a restore by radio."""
    finish(words)
    async with overlay:
        from firmware.tables.settings import complete
    board, config = caller.board, caller.board.config
    lines = ["SET DEFAULTS"]
    chosen = config.chosen  # another link may change the settings meanwhile
    done: dict[str, int] = {}
    left = [name for name in sorted(chosen) if name not in ("pin", "legacy")]
    # Some settings bound each other, so each comes only once those before it allow it.
    for _ in range(len(left)):
        for name in list(left):
            value = chosen[name]
            await turns.take()
            try:
                complete(config.kind, config.preset, dict(done, **{name: value}))
            except ValueError:
                continue
            done[name] = value
            left.remove(name)
            lines.append(f"SET {name} {value}")
    for tester in board.testers:
        number, measured = tester.channel.number, tester.channel.calibration.measured
        lines.append(f"CAL {number} RESET")
        lines += [f"CAL {number} {name} {measured[name]}" for name in sorted(measured)]
    return lines + [f"OK version={BACKUP_VERSION} board={board.name}"]
