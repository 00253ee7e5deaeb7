"""A capture's profile is cut up as it is read, and must come out as if it had been read whole."""

import json

import pytest

from cellbench.device import profiles
from firmware.storage.profile_parts import of_one_slot


def put_together(text, slot, piece_bytes=180):
    data = text.encode()
    pieces = (data[at : at + piece_bytes] for at in range(0, len(data), piece_bytes))
    parts = [json.loads(part) for part in of_one_slot(pieces, slot) if part]
    assert all(len(part) == 1 for part in parts)
    return {key: value for part in parts for key, value in part.items()}


@pytest.mark.parametrize("name", profiles.names())
def test_each_slot_of_each_board_however_its_file_is_laid_out(name):
    profile = profiles.load(name)
    by_an_editor = json.dumps(profile, indent="\t", sort_keys=True).replace("\n", "\r\n") + "\r\n"
    slots_first = json.dumps({"slots": []} | profile, separators=(",", ":"))
    slots_last = json.dumps(dict(sorted(profile.items(), key=lambda pair: pair[0] == "slots")))
    for text in (by_an_editor, slots_first, slots_last):
        for number, slot in enumerate(profile["slots"], 1):
            assert put_together(text, number) == profile | {"slots": [slot]}


@pytest.mark.parametrize("name", ['a", "b', "] [, }{", "ends in \\", '\\"', " two  words ", "café"])
def test_a_text_stays_a_text(name):
    profile = {"name": name, "slots": [{"a": name}, {"b": [name, {}]}, {}], "ble": {"name": name}}
    text = json.dumps(profile, ensure_ascii=False)
    assert put_together(text, 2, piece_bytes=1) == profile | {"slots": [profile["slots"][1]]}


def test_the_pin_is_left_out_however_it_is_spelled_but_a_parts_pin_is_not():
    text = '{"sett\\u0069ngs": {"p\\u0069n": 4711, "hot_c": 45}, "led": {"pin": 25}}'
    assert put_together(text, 1) == {"settings": {"hot_c": 45}, "led": {"pin": 25}}
