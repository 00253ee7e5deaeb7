"""One run on a solar light."""

from campaign import bench
from cellbench.sim.models.solar import Winter


class Run(bench.Run):
    BOARDS = ["pico-solar", "pico-solar", "pico-solar-1s", "esp32-solar"]
    REACTION_S = 2.0
    # With seconds between samples, a spike every few seconds spoils nearly all of them.
    HARMLESS = bench.Run.HARMLESS - {"spikes"}

    def beyond(self, slot):
        """While no current flows, the board sleeps for 8 s at a time and no harm is done."""
        if abs(slot.amps) * 100 < slot.cell.rated_mah / 1000 * 1.5:
            return None
        charging = slot.supply.driven
        if charging and max(slot.cell_volts) > 4.27 or not charging and min(slot.cell_volts) < 2.75:
            return "a cell's voltage is out of bounds"
        if -slot.amps > self.board.profile["settings"].get("discharge_max_ma", 1500) / 1000 * 1.15:
            return "the current is too high"
        too_hot, too_cold = (
            slot.temp_c > (42.5 if charging else 52.5),
            slot.temp_c < (2.5 if charging else -22.5),
        )
        if (too_hot or too_cold) and (slot, "temperature sensor frozen") not in self.active:
            return "the temperature is out of bounds"
        return None

    def set_up(self):
        slot, random = self.board.slot, self.random
        slot.weather = Winter(random.randrange(999), random.choice([7.4, 11, 12, 16.3, 16.5, 20]))
        slot.ambient_c = random.choice([8, 15, 25])
        level = random.choice([0.02, 0.3, 0.5, 0.68, 0.97])
        for cell in slot.cells:
            cell.soc, cell.temp_c = level + random.uniform(0, 0.03), slot.ambient_c
        self.board.circuit.usb_plugged = random.random() < 0.3
        if random.random() < 0.5:
            self.board.send("SET soc_min 0")
            self.board.send("SET soc_max 100")
        self.board.power_cycle()

    def insert(self, slot):
        self.say(slot, f"a pack at {slot.soc:.0%}")

    def swap(self, slot):
        self.say(slot, "the button")
        self.board.press()

    def command(self, slot):
        name = self.random.choice(["AUTO", "AUTO", "CHARGE", "DISCHARGE", "CLEAR"])
        self.say(slot, f"{name}: {self.board.send(name).text[:40]}")

    def wind_up(self):
        fault = self.board.send("STATUS")["fault"]
        if not self.sick and fault not in ("none", "cold"):
            self.outcome.violations.append("a healthy pack on healthy hardware has the fault " + fault)
