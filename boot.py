"""Opens every switch before anything else runs: a soft reset leaves pins as they were."""

from firmware import profile
from firmware.hal.switches import open_all

try:
    open_all(profile.load())
except ValueError as error:
    print("! " + str(error))
