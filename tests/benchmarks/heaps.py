"""What the benchmarks of memory share. An ESP32 has 32-bit objects too, so a Pico can stand in for one."""

from unittest import mock

from benchmarks import FULL
from cellbench.building import needs
from cellbench.device import profiles
from support import emulated, memory, workload

# The emulator has no Bluetooth, so this is at the other end of the firmware's Bluetooth code.
_STAND_IN = b"""
class BLE:
    def active(self, on=None):
        return True
    def gatts_register_services(self, services):
        return ((1, 2),)
    def gatts_set_buffer(self, handle, size, append):
        self.buffer = bytearray(size)
    def gatts_read(self, handle):
        return b""
    def config(self, *a, **k):
        pass
    irq = gap_advertise = config
def UUID(text):
    return bytes(16)
"""
_USE_THE_STAND_IN = "import sys, stand_in; sys.modules['bluetooth'] = stand_in\n"
_ESP32S_OWN = """
import sys
sys.path.insert(0, ".frozen")
gc.threshold(8192)
import firmware.hal.esp32_usb, firmware.hal.esp32_radio
"""


def used_hard(image, profile, before_boot="", is_frozen=False):
    """What is left of the heap, and what failed."""
    files = workload.thinned(workload.used_flash(profiles.is_light(profile))) | {"stand_in.py": _STAND_IN}
    before_boot = _USE_THE_STAND_IN * ("ble" in profile) + before_boot
    bench = emulated.booted(image, profile, before_boot, files=files, is_frozen=is_frozen)
    commands = workload.every_command if FULL else workload.hungriest_commands
    # A self-test is slow to emulate, and only with several slots can it come during a test.
    use = memory.use_hard(bench, commands, with_selftest=FULL or len(profile["slots"]) > 1)
    return f"{use.free_kib:.0f} KiB left; {use.commands} commands, failures: {use.failures}"


def cut_to(kib):
    """For `before_boot`."""
    return f"import gc; gc.collect(); ballast = bytearray(gc.mem_free() - {kib * 1024})\n"


def as_an_esp32(image, name, kib, is_frozen=False):
    """It is built as for an ESP32, on the Pico's pins, and with its own modules beside the Pico's."""
    profile = profiles.load(name)
    pico = profiles.load("pico-solar" if profiles.is_light(profile) else "pico-bench")
    slot = {role: pico["slots"][0][role] for role in profile["slots"][0]}
    slot["temperature"] = profiles.load("pico-solar")["slots"][0]["temperature"]
    kept = {key: part for key, part in pico.items() if key in profile}
    moved = kept | {"ble": profile["ble"], "slots": [slot]}
    with mock.patch.object(needs, "is_short_of_ram", return_value=needs.is_short_of_ram(profile)):
        found = used_hard(image, moved, cut_to(kib) + _ESP32S_OWN, is_frozen)
    return f"{name} with Bluetooth LE, in {kib} KiB: {found}"
