"""Puts a line of the protocol into sentences, for a link that has asked for WORDS.

A line is known by its keys. One that is meant for a program, or is plain as it is, stays so.
"""

from firmware.system.overlay import overlay
from firmware.text.messages import explain
from firmware.text.numbers import duration, fixed

_DOING = {
    "charge": "is charging",
    "discharge": "is discharging",
    "rest": "is resting",
    "cool": "is cooling down",
    "store": "is going to storage charge",
    "waiting": "is waiting for its turn to charge",
    "watch": "is being watched, to find a cause",
    "idle": "is idle",
    "fault": "has been stopped",
    "selftest": "is being used for the self-test",
}
_UNCALIBRATED = " Not calibrated: send CAL GUIDE."


async def of(line: str) -> str:
    words = line.split()
    said = dict(word.split("=", 1) for word in words if "=" in word)
    head = words[0] + " " if words[0] in ("OK", "!") else ""
    if words[0] == "ERR":
        return line
    if "state" in said:
        return head + await _status(said)
    if "end" in said or "fate" in said or "keep" in said or "in_mwh" in said:
        why = said.get("barred") or said.get("rejected") if "fate" in said else said.get("end")
        text = await explain(why) if why else ""
        async with overlay:
            from firmware.link import stories
        return head + await stories.of(said, text)
    fault = said.get("fault") or said.get("warning") or said.get("skipped")
    if fault and "slot" in said and "program" not in said:
        when = said.get("time", "")[:16].replace("T", " ")
        words_for_it = "It is busy." if fault == "busy" else await explain(fault)
        return f"{head}Slot {said['slot']}{when and ', ' + when}: {words_for_it}"
    text = _reply(said)
    return head + text if text else line


async def _status(said: dict[str, str]) -> str:
    state, is_a_pack = said["state"], "mode" in said
    text = f"Slot {said['slot']}: "
    if is_a_pack or "id" in said:
        text += ("the pack " if is_a_pack else f"cell {said['id']} ") + _DOING.get(state, "is being measured")
        text += f". {fixed(int(said['mv']), 3)} V" + (
            f", {said['ma']} mA" if is_a_pack or "step" in said else ""
        )
        text += (
            "" if said["temp_c"] == "none" else f", {said['temp_c']} C"
        ) + f", about {said['soc']} % full."
    else:
        text += "no cell."
    if "step" in said:
        text += (
            f" {said['program'].upper()} is at step {said['step']} of {said['steps']}, with {said['mah']} mAh"
        )
        text += f" so far and about {duration(int(said['left_s']))} to go."
    text += " It is switched off until AUTO." * (said.get("mode") == "off")
    if said.get("light_min", "").isdigit():
        text += f" It has {duration(int(said['light_min']) * 60)} of light."
    for code in (said["fault"], said.get("warning", "none")):
        text += "" if code == "none" else " " + await explain(code)
    return text + _UNCALIBRATED * (said["calibrated"] == "0")


def _reply(said: dict[str, str]) -> str:
    """The short ones, or ""."""
    if "program" in said:
        text = f"{said['program'].upper()} has begun in slot {said['slot']}"
        text += f", on cell {said['id']}." if "id" in said else "."
        if said.get("rated_by") == "setting":
            text += f" It assumes {said['rated_mah']} mAh when new; RATED changes that."
        text += " That is too small for this charger." * ("warning" in said)
        return text + _UNCALIBRATED * (said.get("calibrated") == "0")
    if "ask" in said:
        return f"Step {said['step']} of {said['steps']}."
    if "calibrated" in said and "uid" not in said:
        return "It is calibrated." if said["calibrated"] == "1" else "It is not fully calibrated yet."
    if "running" in said:
        return f"Slots that are running: {said['running']} of {said['slots']}."
    if "first" in said and "count" in said:
        return "There are none." if said["count"] == "0" else "That is all."
    if "time" in said:
        return "The time is " + said["time"][:16].replace("T", " ") + "."
    if "rated_mah" in said and "slot" in said:
        health = said.get("soh") or said.get("est_soh")
        return f"It is rated {said['rated_mah']} mAh" + (
            f", and holds {health} % of that." if health else "."
        )
    return ""
