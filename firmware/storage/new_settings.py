"""Changes the settings. It is loaded only for that."""

from firmware.bench.tester import Tester
from firmware.storage.config import Config, save_or_refuse
from firmware.system.overlay import overlay
from firmware.system.turns import turns

_TUNING_MS = 10  # for one slot


async def change(config: Config, testers: list[Tester], changes: dict[str, int] | None) -> None:
    """None resets all but the PIN and the chemistry. Raises ValueError, with the cause."""
    chosen, complete, sized = await checked(config, changes)
    if config.spare:  # first, so that it is never behind
        save_or_refuse(config.spare, chosen)
    save_or_refuse(config.file, chosen)
    config.settings.update(complete)
    config.chosen = chosen
    config.sized.clear()
    config.sized.update(sized)
    for tester in testers:
        await turns.take(_TUNING_MS)  # checking and saving have filled a turn
        tester.channel.tune()
        if tester.run:
            tester.run.tighten(config.settings, config.chosen)
    if changes and "pin" in changes:
        async with overlay:
            from firmware.storage import pin_copy
        pin_copy.keep(config)


async def checked(config: Config, changes: dict[str, int] | None) -> tuple[dict, dict, dict]:
    """What a person has then chosen, and what follows from it. The table is freed before any saving."""
    async with overlay:
        from firmware.tables import settings
    chosen = settings.changed(config.chosen, changes, config.settings["chemistry"])
    return (
        chosen,
        settings.complete(config.kind, config.preset, chosen),
        settings.sized(config.kind, config.preset, chosen),
    )
