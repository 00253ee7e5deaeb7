"""One reading of a channel, and the words that the hardware and the rest share."""

# What the switches do. There is no value for two at once.
OPEN = 0
CHARGE = 1
LOAD = 2
SOURCE = 4  # the lab board's small charger

# What the charger's status pins say.
SILENT = 0
CHARGING = 1
FULL = 2

# Below this the holder is empty, or its cell is dead or reversed: the input cannot tell which.
NO_CELL_MV = 500
FLOATS_FROM_MV, FLOATS_TO_MV = 800, 1050  # what an INA219 may read with nothing at its input
MOST_LEAD_MOHM = 130  # between a pack's cells and the board: a protection board's 100, and the fuse
SETTLE_MS = 400  # after a switch has moved: a relay has stopped bouncing, and the filters have followed
# From a thermometer that is too cold to read, or unplugged: it cannot tell which.
BELOW_RANGE = -9999


class Sample:
    """Filled in place at each reading. Current is positive while charging."""

    # From the sensors, at their nominal values.
    uv = 0
    raw_ma: int | None = None  # None: not fitted, or failed
    raw_dc: int | None = None  # tenths of a degree; None likewise
    panel_mv = 0
    below_range = False
    charger = SILENT
    failed = ""  # the fault of a sensor that gave no believable reading
    # From the channel.
    dt_ms = 0
    switch = OPEN  # as it was during the reading
    switch_ms = 0  # since a switch last moved
    # Calibrated. Limits take these as they come.
    mv = 0
    cells_mv: list[int] = []  # of a pack with taps, which gives it a list of its own
    low_mv = high_mv = 0  # the lowest cell and the highest
    sensor_ma: int | None = None
    temp_dc: int | None = None
    ma = 0  # the best knowledge of the cell's current
    # Filtered. A clean value is the middle one of the last three, so no spike. A smooth one is a mean.
    clean_mv = middle_mv = 0  # on a noisy tester, the clean values are calmer than that
    clean_ma = 0  # the sensor's
    clean_dc: int | None = None
    smooth_mv = 0
    smooth_ma = 0
    # How the readings have answered the last move of a switch. A light's samples have only the first.
    is_settled = False  # SETTLE_MS have passed since
    has_just_moved = False  # this is the first sample since
    was = OPEN  # the switch before that move
    before_mv = 0  # the voltage just before it
    answer_mv = 0  # how far the voltage had gone by then; positive in the direction that it should
    flowed_ma = 0  # by the current sensor, through the closed switch, or just before that opened
    coil_ma = 0  # what has been added to that, for a relay's pull that is not calibrated
    did_flow = False  # that is more than the sensor's own errors could show
    expected_ma = 0  # what the load should draw
    is_new_level = False  # that has just changed, or the sensor's correction has
    # How far one reading may stray by noise alone, beyond a quiet bench's, for which every threshold allows.
    noise_mv = noise_ma = noise_dc = 0
    # What the supervisor concluded. Until it has seen this sample, they are those of the one before.
    no_current = False  # the switches are open, and nothing says otherwise
    at_zero = False  # so surely that the current sensor's zero may be taken from it
    zero_shift_ma = 0  # how far that zero is now from the calibrated one

    def answered_ms(self) -> int:
        """How long after a move the voltage has shown its answer. Under hum, its mean needs up to 2 s."""
        return SETTLE_MS + self.noise_mv * 12

    def doubt_mv(self) -> int:
        """By how much noise may have moved the difference between two smooth voltages."""
        return self.noise_mv // 5
