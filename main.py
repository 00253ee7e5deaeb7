"""Starts the firmware on the board that profile.json describes."""

import gc
import sys

# If the firmware is frozen into this MicroPython, the folder `firmware` on the flash must not hide it.
sys.path.insert(0, ".frozen")

# MicroPython never moves an object. Collecting often while the firmware loads packs what stays at one end.
gc.threshold(8192)

if sys.platform == "esp32":
    from firmware.hal import esp32_radio

    esp32_radio.start()

try:
    from firmware import app

    app.run()
except Exception as error:
    if sys.platform == "esp32" and isinstance(error, MemoryError):
        esp32_radio.give_up_if_to_blame()
    # The switches are open. A bench waits for a person, but nobody comes to a solar light.
    with open("firmware/spare.json") as file:
        if '"panel"' not in file.read():
            raise
    import time

    import machine

    sys.print_exception(error)
    time.sleep_ms(30_000)  # Ctrl-C ends this, so an update can get in
    machine.reset()
