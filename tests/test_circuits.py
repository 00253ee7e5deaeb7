"""Each netlist: its rules, its agreement with the board's profile, and its analogue claims under ngspice."""

import html
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cellbench.device import profiles, wiring
from cellbench.sim.models import guards
from cellbench.sources import ROOT
from hardware import circuits, parts_list, rules, spice, stock
from hardware.models import World

BOARDS = profiles.names()
LIGHTS = [name for name in BOARDS if "solar" in name]
TESTERS = [name for name in BOARDS if name not in LIGHTS]
PACKS = [name for name in LIGHTS if not name.endswith("1s")]
GUARD = {"shorted": ("guard",)}


def first_slot(name):
    """The circuit with one slot, which is quicker; that slot's number; and its name for a net."""
    circuit = circuits.of(name)
    slot = max(part.slot for part in circuit.parts) and 1
    circuit.parts = [part for part in circuit.parts if part.slot <= 1]
    return circuit, slot, lambda net: f"{net}_1" if slot else net


@pytest.mark.parametrize("name", BOARDS)
def test_no_rule_is_broken(name):
    assert rules.findings(circuits.of(name)) == []


@pytest.mark.parametrize(
    ("job", "pin", "net", "finding"),
    [
        ("guard", "G", "NOWHERE", "reaches only"),
        ("guard", "S", "CELL_2", "are joined"),
        ("guard", "D", "HOLDER_1", "with no fuse"),
        ("comparators", "VCC", "IS_LOW_1", "nothing supplies"),
        ("charger", "CE", None, "is not connected"),
    ],
)
def test_the_rule_check_sees_a_mistake(job, pin, net, finding):
    circuit = circuits.of("pico-quad")
    nets = circuit.part(job, 1).nets
    nets.update({pin: net}) if net else nets.pop(pin)
    assert finding in " ".join(rules.findings(circuit))


# For a role and its key in a profile: the job that the pin must lead to, and that part's pin.
LEADS_TO = {
    "i2c sda_pin": "display SDA",
    "i2c scl_pin": "display SCL",
    "hc05 tx_pin": "radio RXD",
    "hc05 rx_pin": "radio TXD",
    "button pin": "button 1",
    "led pin": "alarm light A",
    "light pin": "light A",
    "buzzer pin": "buzzer P|buzzer, driver G",
    "aux_power pin": "auxiliary switch, driver B",
    "mux pin": "multiplexer Z",
    **{f"mux s{bit}_pin": f"multiplexer S{bit}" for bit in range(3)},
    "voltage pin": "voltage, top 2",
    "current pin": "current, top 2",
    "panel pin": "panel's voltage, top 2",
    "temperature pin": "thermometer OUT|thermometer 1",
    "load pin": "load's switch IN|load's switch G|lamp's switch G|amplifier VDD",
    "load pwm_pin": "amplifier IN_P",
    "charger pin": "charger's switch, driver B|charger's switch, driver G",
    "source pin": "small charger's switch, driver B",
    "charge_rate pin": "throttle's diode A",
    "charger_status chrg_pin": "charger CHRG",
    "charger_status stdby_pin": "charger STDBY",
    "reversed pin": "reversal's sensor C",
    **{f"balance cell{cell}_pin": f"bleed {cell}, coupler A" for cell in range(1, 5)},
}


def mismatches(circuit, profile):
    nets, controller = circuit.nets(), circuit.part("controller")
    unclaimed = {pin: net for pin, net in controller.nets.items() if pin.startswith("GP")}
    prefix = "GPIO" if "chip" in profile else "GP"
    for where, role, fields in wiring.parts(profile):
        slot = int(where.split()[1]) if where.startswith("slot") and len(profile["slots"]) > 1 else 0

        def size(job, slot=slot):
            return circuit.part(job, slot).kind.size

        for key, pin in fields.items():
            if key.endswith("pin") and role != "usb_sense":
                near = {unclaimed.pop(f"{prefix}{pin}", "")}
                near |= {  # one resistor or diode may be in the way
                    other
                    for part, _ in nets.get(*near, ())
                    if part.kind.family in ("R", "diode")
                    and not {"GND", "AGND", "3V3"} & set(part.nets.values())
                    for other in part.nets.values()
                }
                reached = {
                    f"{p.job} {at.name}" for net in near for p, at in nets.get(net, ()) if p.slot == slot
                }
                if not reached & set(LEADS_TO[f"{role} {key}"].split("|")):
                    yield f"{where} {key}"
        job = {"panel": "panel's voltage", "temperature": "thermometer", "room": "room thermometer"}.get(
            role, role
        )
        wanted = {
            f"{job}, {end}": fields[f"{end}_ohm"] for end in ("top", "bottom") if f"{end}_ohm" in fields
        }
        for number, tap in enumerate(fields.get("taps", ()), 1):
            wanted |= {f"tap {number}, {end}": tap[f"{end}_ohm"] for end in ("top", "bottom")}
            if circuit.part(f"tap {number}, top").nets != {
                "1": f"TAP{number}",
                "2": circuit.part("converter").nets[f"AIN{number - 1}"],
            }:
                yield f"tap {number}"
        if "resistor_mohm" in fields:
            wanted["load"] = fields["resistor_mohm"] / 1000
        if "shunt_uohm" in fields:
            sensor = circuit.part("current sensor", slot)
            wanted["current sensor" if sensor.kind.size else "shunt"] = fields["shunt_uohm"] / 1e6
            straps = [sensor.nets[pin] for pin in ("GND", "VS", "SDA", "SCL")]
            if (
                0x40 + straps.index(sensor.nets["A0"]) + 4 * straps.index(sensor.nets["A1"])
                != fields["address"]
            ):
                yield f"{where} address"
        if "channel" in fields:
            thermometer = circuit.part(job, slot).nets
            if circuit.part("multiplexer").nets[f"Y{fields['channel']}"] != thermometer.get(
                "OUT", thermometer.get("1")
            ):
                yield f"{where} channel"
        if "current_ma" in fields and circuit.part("charger", slot).kind.footprint:
            if not 1100 <= fields["current_ma"] / 1000 * size("charger's current") <= 1200:
                yield f"{where} current"
        yield from (job for job, value in wanted.items() if size(job) != pytest.approx(value))
    yield from unclaimed


@pytest.mark.parametrize("name", BOARDS)
def test_each_net_is_as_the_profile_says(name):
    assert list(mismatches(circuits.of(name), profiles.load(name))) == []


@pytest.mark.parametrize(
    ("role", "change"),
    [
        ("load", {"pin": 2}),
        ("load", {"resistor_mohm": 4000}),
        ("voltage", {"address": 0x41}),
        ("temperature", {"channel": 1}),
    ],
)
def test_a_profile_that_differs_is_noticed(role, change):
    profile = profiles.load("pico-quad")
    profile["slots"][0][role] |= change
    assert list(mismatches(circuits.of("pico-quad"), profile))


@pytest.mark.usefixtures("ngspice")
@pytest.mark.parametrize("name", TESTERS)
class TestATester:
    def cell_ma(self, name, **world):
        circuit, slot, net = first_slot(name)
        pins = {net(pin): level for pin, level in world.pop("pins", {}).items()}
        return (
            spice.run(circuit, World(pins, {slot: 3.7}, **world)).amps(circuit.part("holder", slot))[-1]
            * 1000
        )

    def test_its_pins_charge_and_discharge(self, name):
        slot = profiles.load(name)["slots"][0]
        assert self.cell_ma(name, pins={"CHARGE": 1}) == pytest.approx(slot["charger"]["current_ma"], rel=0.2)
        load_ma = 3.7e6 / slot["load"]["resistor_mohm"] if "resistor_mohm" in slot["load"] else 1500
        assert self.cell_ma(name, pins={"LOAD": 1, "PWM": 0.5}) == pytest.approx(-load_ma, rel=0.08)

    def test_at_a_reset_nothing_flows(self, name):
        assert abs(self.cell_ma(name)) < 0.1

    def test_with_no_power_nothing_flows(self, name):
        assert abs(self.cell_ma(name, has_supply=False)) < 0.1

    @pytest.mark.parametrize("pins", [(), ("CHARGE",), ("LOAD",)])
    def test_a_reversed_cell_harms_nothing_and_is_announced(self, name, pins):
        """A right one has just been taken out, so the guard is still on when the wrong one touches."""
        circuit, slot, net = first_slot(name)
        volts = "PWL(0 3.7 0.05 3.7 0.050001 -4.2)"
        done = spice.run(circuit, World(dict.fromkeys(map(net, pins), 1), {slot: volts}))
        # A pin may be 0.3 V below ground for good, and further for the moment that a gate takes to turn.
        for each in ("BAT", "CELL", *["SENSE"] * (name != "pico-rack")):
            below = done.volts(net(each)) < -0.3
            assert np.diff(done.along)[below[1:]].sum() < 100e-6, each
        assert abs(done.amps(circuit.part("holder", slot))[-1]) < 0.01
        if name == "pico-quad":
            assert done.volts("REVERSED_1")[-1] < 0.5
        else:
            assert done.amps(circuit.part("reversal's light", slot))[-1] > 0.001
            assert done.amps(circuit.part("reversal's buzzer"))[-1] > 0.002

    def test_without_the_guard_it_would_destroy_the_charger(self, name):
        circuit, slot, _ = first_slot(name)
        assert (
            abs(
                spice.run(circuit, World(cells_v={slot: -3.7}), **GUARD).amps(circuit.part("holder", slot))[
                    -1
                ]
            )
            > 1
        )


@pytest.mark.usefixtures("ngspice")
class TestTheMeasurements:
    @pytest.mark.parametrize("name", ["pico-bench", "pico-lab", "pico-quad"])
    def test_the_voltage_is_sensed_at_the_holder_and_not_through_the_fuse(self, name):
        circuit, slot, net = first_slot(name)
        done = spice.run(circuit, World({net("LOAD"): 1, "PWM": 0.5}, {slot: 3.7}))
        assert (
            abs(done.volts(net("SENSE"), net("HOLDER"))[-1])
            < 0.005
            < done.volts(net("HOLDER"), net("CELL"))[-1] / 5
        )

    def test_an_empty_holder_of_the_rack_no_longer_floats(self):
        circuit, _, _ = first_slot("pico-rack")
        mended, floating = (
            spice.run(circuit, World(), 20, without) for without in ((), ("empty holder's pull-down",))
        )
        assert mended.volts("CELL_1")[-1] < 0.3 and floating.volts("CELL_1")[-1] > 0.6

    def test_four_chargers_do_not_lift_a_thermometer(self):
        slots = range(1, 5)
        world = World({f"CHARGE_{slot}": 1 for slot in slots}, dict.fromkeys(slots, 3.7))
        done = spice.run(circuits.of("pico-rack"), world)
        assert done.volts("MINUS_4")[-1] > 0.005 and done.volts("TEMP_4", "AGND")[-1] == pytest.approx(
            0.25, abs=0.001
        )

    @pytest.mark.parametrize(
        ("pins", "least_a", "most_a"),
        [
            ({}, 0.98, 1.0),  # the pin floats, as with its wire off or in a reset
            ({"RATE": 0}, 0.98, 1.0),
            ({"RATE": 0.4}, 0.97, 1.0),  # the level that only keeps a tail going
            ({"RATE": 0.715}, 0.4, 0.6),  # the firmware's first guess for 0.5 A
            ({"RATE": 1}, -0.001, 0.05),
        ],
    )
    def test_the_throttle_can_only_lower_the_charge_current(self, pins, least_a, most_a):
        circuit = circuits.of("pico-lab")
        done = spice.run(circuit, World({"CHARGE": 1} | pins, {0: 3.7}))
        assert least_a <= done.amps(circuit.part("holder"))[-1] <= most_a

    @pytest.mark.parametrize("duty", [0.02, 0.2, 0.83])
    @pytest.mark.parametrize("wire_h", [0.1e-6, 0.6e-6, 2e-6])
    def test_the_sink_is_stable(self, duty, wire_h):
        assert margin_degrees(World({"LOAD": 1, "PWM": duty}, {0: 3.7}, wire_h=wire_h)) > 60

    def test_without_its_compensation_it_is_not(self):
        world = World({"LOAD": 1, "PWM": 0.83}, {0: 3.7}, wire_h=0.6e-6)
        assert margin_degrees(world, ("compensation, capacitor",), ("compensation, resistor",)) < 20


def margin_degrees(world, without=(), shorted=()):
    """The least, wherever the gain passes one. The chargers' capacitors are at the far end of the wire."""
    _, gain = spice.loop_gain(circuits.of("pico-lab"), world, ("charger", "small charger", *without), shorted)
    crossings = np.flatnonzero(np.diff(np.abs(gain) > 1))
    return min(180 + np.degrees(np.unwrap(np.angle(gain)))[crossings])


@pytest.mark.usefixtures("ngspice")
class TestTheQuadsBackstops:
    """With its pins stuck on, as by firmware that has hung."""

    def edges(self, pin, swept, **world):
        """The value of `swept` at which the cell's current stops, and at which it starts again."""
        circuit, _, _ = first_slot("pico-quad")
        done = spice.run(circuit, World({pin: 1}, **{"cells_v": {1: 3.7}} | world), 10)
        flows = np.abs(done.amps(circuit.part("holder", 1))) > 0.1
        moments = [at for at in done.along[1:][np.diff(flows)] if at > 0.1]
        assert len(moments) == 2  # no chatter
        return [swept(at) for at in moments]

    @pytest.mark.parametrize(
        ("pin", "celsius", "model_v"),
        [("CHARGE_1", (50, 46), guards._WARM_V), ("LOAD_1", (62, 57), guards._HOT_V)],
    )
    def test_heat_opens_the_switch(self, pin, celsius, model_v):
        found = self.edges(pin, lambda at: 75 - 10 * abs(at - 5), temp_c="(75 - 10 * abs(time - 5))")
        assert found == pytest.approx(celsius, abs=1)
        ohms = [math.exp(3435 * (1 / (273.15 + each) - 1 / 298.15)) for each in found]
        assert [3.3 * ohm / (ohm + 1) for ohm in ohms] == pytest.approx(model_v, abs=0.02)

    def test_an_empty_cell_is_not_drained(self):
        found = self.edges("LOAD_1", lambda at: 2 + 0.2 * abs(at - 5), cells_v={1: "PWL(0 3 5 2 10 3)"})
        assert found == pytest.approx((2.27, guards._EMPTY_V[1]), abs=0.04)

    def test_the_load_is_guarded_on_usb_power_too(self):
        circuit, _, _ = first_slot("pico-quad")
        for volts, flows in ((3.0, True), (2.1, False)):
            done = spice.run(circuit, World({"LOAD_1": 1}, {1: volts}, has_supply=False, has_usb=True))
            assert (done.amps(circuit.part("holder", 1))[-1] < -0.1) == flows

    def test_the_picos_usb_leaves_the_power_socket_dead(self):
        circuit, _, _ = first_slot("pico-quad")
        assert spice.run(circuit, World(has_supply=False, has_usb=True), 5).volts("INPUT")[-1] < 0.8

    @pytest.mark.parametrize("pin", ["LOAD_1", "CHARGE_1"])
    def test_a_bridged_thermometer_looks_like_heat(self, pin):
        """The first power-on proves the guard in this way."""
        circuit, _, _ = first_slot("pico-quad")
        done = spice.run(circuit, World({pin: 1}, {1: 3.7}), shorted=("thermometer",))
        assert abs(done.amps(circuit.part("holder", 1))[-1]) < 0.001

    def test_no_charge_with_the_thermometer_off(self):
        circuit, _, _ = first_slot("pico-quad")
        done = spice.run(circuit, World({"CHARGE_1": 1}, {1: 3.7}), without=("thermometer",))
        assert abs(done.amps(circuit.part("holder", 1))[-1]) < 0.001


@pytest.mark.usefixtures("ngspice")
class TestALight:
    def cells_ma(self, name, world, **changes):
        circuit = circuits.of(name)
        done, pack = spice.run(circuit, world, 1, **changes), circuit.part("pack")
        return done, [done.amps(pack, f"_{cell}")[-1] * 1000 for cell in range(1, len(pack.nets))]

    @pytest.mark.parametrize("name", LIGHTS)
    def test_at_a_reset_the_sun_charges_nothing_and_the_lamp_is_off(self, name):
        done, cells_ma = self.cells_ma(name, World(sun=1, pack_v=(3.9,) * 4))
        assert max(map(abs, cells_ma)) < 0.5 and done.volts("3V3")[-1] > 3.2

    @pytest.mark.parametrize("name", LIGHTS)
    def test_a_flat_pack_recovers_in_the_sun(self, name):
        world = World(pack_v=(2.5, 3.3, 3.3, 3.3), switched_lead="-", cut_off="discharge")
        assert self.cells_ma(name, world)[0].volts("3V3")[-1] < 0.1
        done, cells_ma = self.cells_ma(name, replace(world, sun=0.3))
        # The controller runs, and reads the lowest cell to within the protection board's diode.
        assert done.volts("3V3")[-1] > 3.2 and 2.5 <= done.volts("B1")[-1] < 3.1 and 0 < cells_ma[0] < 4
        assert self.cells_ma(name, replace(world, sun=0.3, pins={"CHARGE": 1}))[1][0] > 200

    @pytest.mark.parametrize("name", PACKS)
    def test_it_needs_both_the_feed_and_the_wake_for_that(self, name):
        world = World(pack_v=(2.5, 3.3, 3.3, 3.3), switched_lead="-", cut_off="discharge", sun=0.3)
        assert (
            self.cells_ma(name, world, without=("feed from the panel", "wake, diode"))[0].volts("3V3")[-1]
            < 0.1
        )
        assert self.cells_ma(name, world, without=("wake, diode",))[0].volts("B1")[-1] < 0

    @pytest.mark.parametrize("name", PACKS)
    def test_at_night_the_pack_does_not_look_like_daylight(self, name):
        assert self.cells_ma(name, World())[0].volts("PANEL")[-1] < 1
        assert self.cells_ma(name, World(), shorted=("blocking diode",))[0].volts("PANEL")[-1] > 5

    @pytest.mark.parametrize("name", PACKS)
    @pytest.mark.parametrize("tap", [1, 2, 3])
    def test_a_broken_tap_wire_reads_as_no_cell_could(self, name, tap):
        done, _ = self.cells_ma(name, World(), without=(f"tap {tap}, fuse",))
        assert done.volts(f"TAP{tap + 1}", f"TAP{tap}")[-1] > 4.6

    @pytest.mark.parametrize("name", ["pico-solar", "esp32-solar"])
    def test_the_taps_drain_every_cell_alike(self, name):
        evening = [f"cell {cell}, even drain" for cell in (2, 3, 4)]
        assert (
            np.ptp(self.cells_ma(name, World())[1])
            < 0.003
            < 0.13
            < np.ptp(self.cells_ma(name, World(), without=evening)[1])
        )

    @pytest.mark.parametrize("cell", range(4))
    def test_a_pin_bleeds_its_own_cell_alone(self, cell):
        _, cells_ma = self.cells_ma("pico-solar-pcb", World({f"BLEED{cell + 1}": 1}, has_usb=True))
        others = cells_ma[:cell] + cells_ma[cell + 1 :]
        assert others[0] - cells_ma[cell] == pytest.approx(37, abs=1) and np.ptp(others) < 0.15


def test_a_resistors_part_number_has_its_value():
    assert [stock.resistor(each, True).number[-5:] for each in (4700, 220, 3.3e6)] == [
        "74K7L",
        "220RL",
        "73M3L",
    ]


@pytest.mark.parametrize("name", BOARDS)
def test_the_files_to_build_from_are_those_of_the_netlist(name):
    """If this fails, run `make hardware`."""
    circuit, stem = circuits.of(name), f"{ROOT}/hardware/{name}/{name}"
    assert Path(f"{stem}-parts.csv").read_text(encoding="utf-8") == parts_list.as_csv(circuit)
    drawn = html.unescape(Path(f"{stem}-schematic.svg").read_text(encoding="utf-8"))
    words = set(re.split(r"[<> ]", drawn))
    assert {*circuit.nets(), *(part.ref for part in circuit.parts if part.kind.pins)} - words <= {"GND"}
    on_copper = {
        (part.ref, number, part.nets[pin.name])
        for part in circuit.parts
        for pin in part.kind.pins
        for number in pin.numbers
        if part.kind.footprint and pin.name in part.nets
    }
    if on_copper:
        assert on_copper == {
            (re.search(r'reference "(\w+)"', footprint)[1], number, net)
            for footprint in Path(f"{stem}.kicad_pcb").read_text(encoding="utf-8").split("(footprint ")[1:]
            for number, net in re.findall(r'\(pad "(\w+)"(?:(?!\(pad ).)*?\(net \d+ "(\w+)"', footprint, re.S)
        }
