"""The firmware's small parts on their own, with samples in place of hardware."""

import re
from pathlib import Path

import pytest

from firmware.channel.gauge import Gauge
from firmware.tables import reasons, wording
from firmware.text import numbers
from firmware.text.messages import wrap
from support.rig import sample


def test_the_gauge_loses_no_small_current():
    gauge = Gauge(2000)
    for _ in range(36_000):
        gauge.update(sample(ma=2))
    assert (gauge.uah.into, gauge.uah.out) == (2000, 0)


def test_noise_counts_in_neither_direction():
    gauge = Gauge(2000)
    for ma in (40, -40) * 10_000:
        gauge.update(sample(ma=ma))
    assert (gauge.uah.into, gauge.uah.out) == (0, 0)


@pytest.mark.parametrize(("ma", "soc"), [(1000, 100), (-1000, 0)])
def test_state_of_charge_stays_in_range(ma, soc):
    gauge = Gauge(100)
    gauge.restart(100, 3775)
    assert gauge.soc() == 50
    for _ in range(5000):
        gauge.update(sample(ma=ma))
    assert gauge.soc() == soc


@pytest.mark.parametrize(("text", "value"), [("3,91", 3910), ("-.5", -500), ("+4", 4000), ("1.23456", 1235)])
def test_decimals_are_read_exactly(text, value):
    assert numbers.parse(text, 3) == value


@pytest.mark.parametrize("text", ["", ".", "-", "1.2.3", "1e3", "nan", "--1"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        numbers.parse(text, 3)


def test_small_negative_numbers_keep_their_sign():
    assert numbers.fixed(-5, 2) == "-0.05"


def test_every_reason_fits_the_screen():
    assert [code for code, words in wording.WORDS.items() if len(wrap(words)) > 5] == []
    of_the_bench = [end for ends in reasons.PARTS for end in ends.split()[1:] if not end.endswith("_stuck")]
    assert [end for end in of_the_bench if len(wrap(wording.WORDS[end])) > 4 and end != "setup"] == []


def test_every_piece_of_advice_fits_the_screen():
    source = "".join(
        path.read_text() for path in (Path(__file__).parents[1] / "firmware").glob("selftest/*.py")
    )
    texts = re.findall(r'(?<!")"([A-Z][^"{\n]+)"(?!")', source)
    assert len(texts) > 10 and [text for text in texts if len(wrap(text)) > 6] == []
