"""What a pack's checks know of it, beside their samples."""

from firmware.hal.sample import Sample

_KNEE_MV = 300  # above the cut-off, on Li-ion and on LFP


class Pack:
    def __init__(self, settings: dict[str, int], taps_mv: list[int]) -> None:
        self.settings = settings
        self.taps_mv = taps_mv  # as last read
        self.capacity_mah = settings["rated_mah"]  # the channel keeps this as the gauge has it
        self.flows = False  # by the current sensor, the closed switch has changed the current

    def is_steep(self, sample: Sample) -> bool:
        """It is so low that the controller's own draw moves its voltage."""
        return sample.low_mv < self.settings["cutoff_mv"] + _KNEE_MV
