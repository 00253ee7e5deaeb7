"""A solar light's second copy of its settings. Nobody is there to enter them again."""

from firmware.storage.config import SETTINGS_VERSION, Config
from firmware.storage.json_file import JsonFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# LFP's upper limits and Li-ion's lower ones, which harm neither.
_EITHER_CHEMISTRY = {"chemistry": 1, "cutoff_mv": 3100, "under_mv": 2800}


def reconcile(
    config: Config, problem: str, complete: "Callable[[int, dict, dict], dict]"
) -> tuple[str, bool]:
    """Renew whichever copy is unusable from the other. `problem` is why the first one is, or "".

    Returns what a person must be told, and whether both are lost.
    """
    spare = config.spare = JsonFile("settings2", SETTINGS_VERSION)
    try:
        kept = spare.load()
        settings = complete(config.kind, config.preset, kept)
    except ValueError:
        spare.refused, kept, settings = True, {}, {}
    is_usable = config.file.exists and not config.file.refused
    if is_usable:
        if kept != config.chosen or spare.refused or not spare.exists:
            _renew(spare, config.chosen)
    elif spare.exists and not spare.refused:
        config.settings.update(settings)
        config.chosen = kept
        _renew(config.file, kept)
        return problem and problem + ". Its copy was used", False
    elif config.file.refused or spare.refused:
        config.chosen = dict(_EITHER_CHEMISTRY)
        config.settings.update(complete(config.kind, config.preset, config.chosen))
        told = problem or config.file.path + " is missing"
        return told + ". The pack is charged only as far as LFP allows: SET chemistry", True
    return "", False


def _renew(file: JsonFile, values: dict) -> None:
    try:
        file.save(values)
    except OSError:  # the next boot tries again
        pass
