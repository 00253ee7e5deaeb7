"""What a program does, as bits for the table of programs. Code asks for these, and not for its name."""

CHARGES = 1  # so it is refused a cell that is barred, or was found too low
CAPACITY = 2  # it discharges from full, and its mAh are what the cell gave, never what it took
IF_FULL = 4  # its discharge is a capacity if the cell came full
SORTS = 8  # it says keep or recycle
RESISTANCE = 16  # that is all that it measures, at a rate of the user's choice
COMPARES = 32  # it only compares the voltage with the cell's record, so any voltage will do
BRINGS_DOWN = 64  # it takes a cell that came overcharged
REPEATS = 128  # it may be given cycles
CALIBRATES = 256  # a meter's readings may be entered while it runs
ESTIMATES = 512  # without a learned curve, it has little to say
