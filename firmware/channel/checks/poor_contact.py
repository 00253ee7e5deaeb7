"""Hazard: a dirty or loose holder. Its drop brings the cut-off early, and a sound cell would read as worn.

A cell and a contact both drop the voltage as soon as the load comes on. Only a cell goes on sagging
afterwards, and the higher its own resistance, the more. So a large drop with little sag is a contact's.
"""

from firmware.channel.check import RETRY, Finding
from firmware.channel.contact import Contact
from firmware.hal.sample import LOAD, OPEN, Sample
from firmware.tables.lithium import FLAT_MV, HOPELESS_MOHM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.channel.calibration import Calibration

DROP_WITHOUT_SAG = "no_sag"
_SPARE_MOHM = 120  # this much more in the holder costs under 4 % of a capacity
_DROP_PER_SAG = 4  # a cell's own drop is up to this many times its sag over the next 20 s


class PoorContact(Contact):
    """`Contact` measures the resistance, and this judges it."""

    def __init__(self, calibration: "Calibration") -> None:
        super().__init__()
        self._calibration = calibration

    def update(self, sample: Sample) -> Finding | None:
        has_watched_the_sag = self.follow(sample)
        if self.switch != LOAD:
            return None
        if has_watched_the_sag and self._judge_the_resistance(sample.doubt_mv()):
            return Finding(RETRY, "contact", DROP_WITHOUT_SAG)
        # An ohm can bring the cut-off before there is a sag to go by. So it is also judged as the load opens,
        # even near empty: that only costs another try, and `Contact.is_the_cells` then says whose it is.
        if sample.has_just_moved and sample.switch == OPEN and self.lasting_mohm() >= HOPELESS_MOHM:
            return Finding(RETRY, "contact", "drop")
        return None

    def _judge_the_resistance(self, doubt_mv: int) -> bool:
        """True if it is more than the cell's. If not, it is taken as sound from now on."""
        mohm, sag_mohm = self.lasting_mohm(), max(0, self.later_mohm - self.mohm + doubt_mv // 2)  # at 1 A
        if self.before_mv < FLAT_MV and mohm < 2 * HOPELESS_MOHM:  # near empty, a sound cell's is high too
            return False
        explained_mohm = self._calibration.values["lead_mohm"] + _DROP_PER_SAG * sag_mohm
        if mohm >= HOPELESS_MOHM or mohm - max(self.sound_mohm, explained_mohm) > _SPARE_MOHM:
            return True
        self.sound_mohm = max(self.sound_mohm, min(mohm, explained_mohm))  # a second closing sags less
        return False
