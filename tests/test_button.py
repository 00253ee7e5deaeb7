"""The three gestures, on a board that is too busy to look at its button on time."""

from types import SimpleNamespace

import pytest


@pytest.mark.parametrize("late_ms", [0, 50])
@pytest.mark.parametrize(
    ("presses", "gestures"),
    [
        ([(0.2, 1)], ["press"]),
        ([(1.2, 1)], ["hold"]),
        ([(0.2, 0.2), (0.2, 1)], ["double"]),
        ([(0.2, 0.7), (0.2, 1)], ["press", "press"]),
    ],
)
def test_a_gesture_is_timed_by_the_clock(board, monkeypatch, late_ms, presses, gestures):
    modules, seen = board.processor.importer.modules, []
    button = modules["firmware.hal.button"]
    sleep_ms = button.asyncio.sleep_ms

    async def note(_panel, gesture):
        seen.append(gesture)

    monkeypatch.setattr(button, "asyncio", SimpleNamespace(sleep_ms=lambda ms: sleep_ms(ms + late_ms)))
    monkeypatch.setattr(modules["firmware.display.panel"].Panel, "_act", note)
    for down_s, up_s in presses:
        board.press(down_s, up_s)
    assert seen == gestures
