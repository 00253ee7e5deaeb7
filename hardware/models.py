"""Each family of part for ngspice, from the typical figures of its datasheet.

Transistors, diodes and the op-amp are modelled as devices. Chips and modules are modelled by what they do
at their pins, with the diodes that a voltage below ground would meet.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from hardware.netlist import Part

SURGE_AT_S = 0.05


@dataclass
class World:
    """What is not soldered: cells, supply, weather and firmware. Numbers may be ngspice's text."""

    pins: dict[str, float | str] = field(
        default_factory=dict
    )  # by net, from 0 to 1; the others are as at reset
    cells_v: dict[int, float | str] = field(default_factory=dict)  # by slot; the other holders are empty
    has_supply: bool = True
    has_usb: bool = False
    temp_c: float | str = 25.0
    pack_v: tuple[float, ...] = (3.7, 3.7, 3.7, 3.7)
    switched_lead: str = "+"  # of the protection board; or "-"
    cut_off: str = ""  # by the protection board: "discharge" or "charge"
    sun: float = 0.0
    panel_open_v: float = 23.0  # under 0 if it is wired the wrong way round
    surge_a: float = 0.0  # into the panel's wires at `SURGE_AT_S`: it rises in 10 us, and halves in 1 ms
    lamp_ohm: float = 0.0  # if not its own, as in a short
    lamp_limit_a: float = 5.0  # of a protected switch: typical, since its datasheet gives no highest
    wire_h: float = 0.0  # in a cell's lead


LIBRARY = """
.model AO3400A VDMOS nchan vto=1.05 kp=20 rd=12m cgs=580p cgdmax=150p
+ cgdmin=50p cjo=100p is=1e-11 ksubthres=0.04
.model AO3401A VDMOS pchan vto=-0.9 kp=12 rd=27m cgs=590p cgdmax=150p
+ cgdmin=55p cjo=100p is=1e-11 ksubthres=0.04
.model CJ2301 VDMOS pchan vto=-0.7 kp=8 rd=60m cgs=350p cgdmax=120p cgdmin=55p cjo=75p is=1e-11 ksubthres=0.04
.model IRF7404 VDMOS pchan vto=-1 kp=20 rd=24m cgs=1200p cgdmax=900p
+ cgdmin=340p cjo=800p is=1e-11 ksubthres=0.04
.model LP0701 VDMOS pchan vto=-0.7 kp=0.4 rd=0.7 cgs=80p cgdmax=60p cgdmin=40p cjo=60p is=1e-13 ksubthres=0.04
.model TN0702 VDMOS nchan vto=0.8 kp=0.5 rd=0.5 cgs=90p cgdmax=60p cgdmin=30p cjo=50p is=1e-13 ksubthres=0.04
.model IRLZ44N VDMOS nchan vto=1.6 kp=30 rd=12m cgs=1550p cgdmax=1500p
+ cgdmin=150p cjo=1n is=1e-11 ksubthres=0.06
.model SUD19P06 VDMOS pchan vto=-2 kp=12 rd=35m cgs=1050p cgdmax=600p
+ cgdmin=90p cjo=300p is=1e-11 ksubthres=0.06
.model BSS138 VDMOS nchan vto=1.3 kp=0.3 rd=2 cgs=35p cgdmax=20p cgdmin=4p cjo=20p is=1e-13 ksubthres=0.05
.model MMBT3906 PNP is=1e-14 bf=150 br=4 cje=10p cjc=4p tf=0.4n tr=100n
.model RECTIFIER D is=5n n=1.7 rs=0.02 cjo=40p
.model BC547 NPN is=2e-14 bf=290 br=7 cje=11p cjc=4p
.model SCHOTTKY D is=10u n=1.1 rs=0.04 cjo=200p
.model SMALL_SCHOTTKY D is=0.1u n=1.05 rs=1 cjo=10p
.model SILICON D is=4n n=1.9 rs=0.6 cjo=2p
.model CLAMP D is=1e-14 rs=1 cjo=5p
.model RED D is=1e-18 n=2 rs=15 cjo=15p
.model INFRARED D is=1e-15 n=1.55 rs=3 cjo=30p
.func above(x, soft) {0.5 + 0.5 * tanh(x / soft)}
"""
_DIODES = {"BAT85": "SMALL_SCHOTTKY", "BAT54": "SMALL_SCHOTTKY", "1N4148": "SILICON", "S3M": "RECTIFIER"}
_CLAMP_OHM = (
    1.22  # so that an SMAJ28CA reaches its stated 45.4 V at 8.8 A, and an SMAJ26A a little over its own
)


def lines(part: Part, world: World) -> list[str]:
    """In a model, `#` stands for the part's reference, and `{PIN}` for the net at that pin."""
    model = _MODELS[part.kind.family]
    text = model(part, world) if model else ""
    for pin in part.kind.pins:
        text = text.replace(f"{{{pin.name}}}", node(part.nets.get(pin.name, f"open_{part.ref}_{pin.name}")))
    return [line.strip() for line in text.replace("#", part.ref).splitlines()]


def node(net: str) -> str:
    return "0" if net == "GND" else "n_" + net.lower()


def _clamps(ground: str, *pins: str) -> str:
    return "".join(f"D#_{pin} {{{ground}}} {{{pin}}} CLAMP\n" for pin in pins)


def _r(part: Part, _: World) -> str:
    return f"R# {{1}} {{2}} {part.kind.size or 0.02}"


def _c(part: Part, _: World) -> str:
    return f"C# {{1}} {{2}} {part.kind.size}"


def _l(part: Part, _: World) -> str:
    return "R# {1} {2} 0.08"  # its chip is modelled by its mean


def _shunt(part: Part, _: World) -> str:
    return f"R# {{I1}} {{I2}} {part.kind.size}\n R#_1 {{I1}} {{E1}} 1m\n R#_2 {{I2}} {{E2}} 1m"


def _ntc(_: Part, world: World) -> str:
    ohms = f"10k * exp(3435 * (1 / (273.15 + {world.temp_c}) - 1 / 298.15))"
    return f"B# {{1}} {{2}} I = v({{1}}, {{2}}) / ({ohms})"


def _diode(part: Part, _: World) -> str:
    return f"V# {{A}} in# 0\n D# in# {{K}} {_DIODES.get(part.kind.value, 'SCHOTTKY')}"


def _zener(part: Part, _: World) -> str:
    ohms = _CLAMP_OHM if part.kind.family == "clamp" else 2
    return (
        f"V# {{A}} in# 0\n D# in# {{K}} Z#\n.model Z# D is=1e-12 rs={ohms} bv={part.kind.size} ibv=5m cjo=50p"
    )


def _two_way_clamp(part: Part, _: World) -> str:
    return f"""V# {{1}} in# 0
        D#_1 middle# in# Z#
        D#_2 middle# {{2}} Z#
        .model Z# D is=1e-12 rs={_CLAMP_OHM / 2} bv={part.kind.size - 0.7} ibv=1m cjo=1n"""


def _led(_: Part, __: World) -> str:
    return "V# {A} led# 0\n D# led# {K} RED"


def _buzzer(_: Part, __: World) -> str:
    return "V# {P} buzzer# 0\n R# buzzer# {N} 1k"


def _mosfet(part: Part, _: World) -> str:
    return f"V# {{D}} in# 0\n M# in# {{G}} {{S}} {part.kind.value}"


def _bipolar(part: Part, _: World) -> str:
    return f"V# {{C}} in# 0\n Q# in# {{B}} {{E}} {part.kind.value}"


def _protected_switch(_: Part, world: World) -> str:
    """170 milliohm, up to its limit. It opens at 175 C and closes at 165. `heat#` is its degrees over 25 C.

    The three stages of its heat add up to the datasheet's 96 K/W; their times are those usual for its case.
    """
    return f"""R#_in {{G}} {{S}} 50k
        V# {{D}} in# 0
        B# in# {{S}} I = {world.lamp_limit_a} * tanh(v(in#, {{S}}) / 0.17 / {world.lamp_limit_a}) * v(on#)
        D# {{S}} in# Z#
        .model Z# D is=1e-12 rs=0.1 bv=65 cjo=200p
        B#_on wanted# 0 V = above(v({{G}}, {{S}}) - 1.5, 0.1) * above(140 + 10 * v(on#) - v(heat#), 0.5)
        R#_on wanted# on# 1k
        C#_on on# 0 20n
        B#_heat 0 heat# I = max(0, v({{D}}, {{S}}) * i(V#))
        R#_die heat# tab# 3
        C#_die heat# tab# 0.3m
        R#_tab tab# board# 13
        C#_tab tab# board# 8m
        R#_board board# 0 80
        C#_board board# 0 0.3"""


def _opto(_: Part, __: World) -> str:
    """At a milliamp or less it passes on a third of its current, or more."""
    return (
        "V# {A} led# 0\n D# led# {K} INFRARED\n B# {C} {E} I = 0.33 * max(i(V#), 0) * tanh(v({C}, {E}) / 0.1)"
    )


def _cell(part: Part, world: World) -> str:
    if part.slot not in world.cells_v:
        return ""
    return f"""V#_emf emf# {{N}} {world.cells_v[part.slot]}
        V# lead# emf# 0
        L# lead# contact# {world.wire_h or 5e-8}
        R# {{P}} contact# 0.06"""


def _supply(_: Part, world: World) -> str:
    return "V# volts# {N} 5\n R# volts# {P} 0.03" * world.has_supply


def _controller(part: Part, world: World) -> str:
    """At reset a Pico's pins have weak pull-downs, and an ESP32's float."""
    supply, is_pico = ("{VSYS}", True) if "VSYS" in part.nets else ("{5V}", False)
    text = f"""B# rail# {{GND}} V = 3.3 * above(v({supply}) - 2.2, 0.1)
        R#_rail rail# {{3V3}} 0.5
        R#_draw {supply} {{GND}} 220
        C# {supply} {{GND}} 47u
    """
    text += (
        "R#_agnd {AGND} {GND} 5m\n" * is_pico
        + f"V#_usb usb# 0 5\n D#_usb usb# {supply} SCHOTTKY\n" * world.has_usb
    )
    for pin, net in part.nets.items():
        if pin.startswith("GP"):
            text += f"D#_{pin}_low {{GND}} {{{pin}}} CLAMP\n"
            if net in world.pins:
                text += f"B#_{pin} out#_{pin} {{GND}} V = v({{3V3}}) * ({world.pins[net]})\n"
                text += f"R#_{pin} out#_{pin} {{{pin}}} 40\n"
            elif net.startswith("REVERSED"):
                text += f"R#_{pin} {{3V3}} {{{pin}}} 50k\n"
            elif is_pico and pin not in ("GP26", "GP27", "GP28"):
                text += f"R#_{pin} {{{pin}}} {{GND}} 80k\n"
    return text


def _tp4056(part: Part, _: World) -> str:
    on_copper = not part.kind.size
    amps, prog = str(part.kind.size or 0.58), ""
    if (
        "PROG" in part.nets and not on_copper
    ):  # the chip holds that pin at 1 V, and gives 1200 times its current
        amps = "max(0, 1200 * i(V#_prog))"
        prog = f"""B#_prog held# {{GND}} V = above(v({{VCC}}, {{GND}}) - 3.7, 0.02)
            V#_prog held# {{PROG}} 0
            R#_prog {{PROG}} {{GND}} {1200 / part.kind.size}
        """
    return (
        prog
        + f"""B#_set set# 0 V = {amps} * (0.13 + 0.87 * above(v({{BAT}}, {{GND}}) - 2.9, 0.02))
        + * above(v({{VCC}}, {{GND}}) - 3.7, 0.02) * above(4.19 - v({{BAT}}, {{GND}}), 0.005)
        + * max(0, tanh(v({{VCC}}, {{BAT}}) / 0.4))
        B# {{VCC}} given# I = v(set#)
        V# given# {{BAT}} 0
        R# {{VCC}} {{GND}} 30k
        {_clamps("GND", "BAT")}
    """
        + "C#_in {VCC} {GND} 10u\n C#_out {BAT} {GND} 10u" * (not on_copper)
    )


def _ina226(part: Part, _: World) -> str:
    shunt = f"R#_shunt {{IN_P}} {{IN_N}} {part.kind.size}\n" * bool(part.kind.size)
    return shunt + "R#_bus {VBUS} {GND} 830k\n R# {VS} {GND} 10k\n" + _clamps("GND", "IN_P", "IN_N", "VBUS")


def _ina219(part: Part, _: World) -> str:
    """With nothing at its input it reads about 0.9 V."""
    return f"""R#_shunt {{IN_P}} {{IN_N}} {part.kind.size}
        R#_bus {{IN_N}} {{GND}} 320k
        B# {{GND}} {{IN_N}} I = 2.9u * v({{VS}}) / 3.3
    """ + _clamps("GND", "IN_P", "IN_N")


def _ads1115(part: Part, _: World) -> str:
    return _clamps("GND", *(pin for pin in part.nets if pin.startswith("AIN")))


def _acs712(_: Part, __: World) -> str:
    return "R# {IP_P} {IP_N} 1.2m\n R#_draw {VCC} {GND} 500\n B# {OUT} {GND} V = v({VCC}) / 2"


def _lm35(_: Part, world: World) -> str:
    return f"B# {{OUT}} {{GND}} V = {world.temp_c} / 100 * above(v({{VS}}) - 4, 0.1)\n R# {{VS}} {{GND}} 80k"


def _relay(_: Part, __: World) -> str:
    return """R# {IN} {GND} 10k
        B# {COM} {NO} I = v({COM}, {NO}) / 0.1 * above(v({IN}) - 1.5, 0.05) * above(v({VCC}) - 3.7, 0.05)"""


def _lm339(_: Part, __: World) -> str:
    """Open collectors, which do nothing with no supply."""
    return "R# {VCC} {GND} 6k\n" + "".join(
        f"""B#_{n} low#_{n} 0 V = above(v({{N{n}}}, {{P{n}}}), 0.3m) * above(v({{VCC}}) - 2, 0.05)
        R#_{n} low#_{n} late#_{n} 1k
        C#_{n} late#_{n} 0 1n
        B#_out{n} {{OUT{n}}} {{GND}} I = v({{OUT{n}}}, {{GND}}) / 100 * v(late#_{n})
        """
        for n in range(1, 5)
    )


def _opamp(_: Part, __: World) -> str:
    """112 dB, 1 MHz, a second pole at 3 MHz, and 300 ohm out. `V#` is where a test breaks the loop."""
    return f"""V# sensed# {{IN_N}} DC 0 AC 1
        B#_in 0 gain# I = 0.1m * tanh(v({{IN_P}}, sensed#) / 0.1)
        R#_gain gain# 0 400meg
        C#_gain gain# 0 {1e-3 / (2 * math.pi * 1e6)}
        D#_top gain# top# CLAMP
        B#_top top# 0 V = v({{VDD}})
        D#_bottom 0 gain# CLAMP
        B#_late limited# 0 V = max(0, min(v(gain#), v({{VDD}})))
        R#_late limited# late# 53
        C#_late late# 0 1n
        E# out# {{VSS}} late# 0 1
        R#_out out# {{OUT}} 300"""


def _pack(part: Part, world: World) -> str:
    cells = range(1, len(part.nets))
    return "".join(
        f"V#_{n} emf#_{n} {{B{n - 1}}} {world.pack_v[n - 1]}\n R#_{n} emf#_{n} {{B{n}}} 0.05\n" for n in cells
    )


def _protection(part: Part, world: World) -> str:
    """The lead that it switches has the most that sellers state. Cut off, a diode passes the other way."""
    top = max(pin for pin in part.nets if pin.startswith("B"))
    # Each lead's two ends, in the way that a charge flows.
    leads = {"+": f"{{P_P}} {{{top}}}", "-": "{B0} {P_N}"}
    switched = leads.pop(world.switched_lead)
    if world.cut_off == "charge":
        switched = " ".join(reversed(switched.split()))
    switch = f"D# {switched} BODY#" if world.cut_off else f"R# {switched} 0.1"
    return f"{switch}\n R#_other {leads.popitem()[1]} 0.01\n.model BODY# D is=1e-10 rs=0.02"


def _panel(_: Part, world: World) -> str:
    """20 W: 1.2 A when shorted. A surge comes by the wires, so the panel's own cells take none of it."""
    plus, minus = ("{P}", "{N}") if world.panel_open_v > 0 else ("{N}", "{P}")
    text = f"""I# {minus} cells# {1.2 * world.sun}
        D# cells# {minus} CELLS#
        .model CELLS# D is=4n n={abs(world.panel_open_v) / 0.505} cjo=100n
    """
    if not world.surge_a:
        return text + f"R# cells# {plus} 1m"
    shape = [
        (0, 0),
        (10e-6, 1),
        *((ms / 1000, 0.5**ms) for ms in (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8)),
        (0.012, 0),
    ]
    points = " ".join(f"{SURGE_AT_S + after_s:.6f} {share * world.surge_a}" for after_s, share in shape)
    return text + f"D#_wire cells# {plus} SCHOTTKY\n I#_surge {{N}} {{P}} PWL(0 0 {points})"


def _mppt(part: Part, _: World) -> str:
    """It holds the panel at 17 V. Its transistor's body diode feeds the pack back to its input."""
    return f"""B# {{IN}} given# I = 2 * above(v({{IN}}) - 17.2, 0.1)
        + * above({part.kind.size} - v({{BAT}}), 0.02) * max(0, tanh(v({{IN}}, {{BAT}})))
        V# given# {{BAT}} 0
        D# {{BAT}} {{IN}} CLAMP
        C#_in {{IN}} {{GND}} 20u
        C#_out {{BAT}} {{GND}} 10u
        R# {{BAT}} {{GND}} 350k"""


def _lamp(part: Part, world: World) -> str:
    """At the end of two metres of wire."""
    return f"V# {{P}} lamp# 0\n L# lamp# wire# 2u\n R# wire# {{N}} {world.lamp_ohm or part.kind.size}"


def _converter(out_v: float, least_v: float, out: str) -> str:
    """80 % efficient. It cannot take current back."""
    return f"""B#_set set# 0 V = {out_v} * above(v({{IN}}) - {least_v}, 0.2)
        B# {{GND}} given# I = max(0, v(set#) - v({out})) * 2
        V# given# {out} 0
        C# {out} {{GND}} 22u
        C#_in {{IN}} {{GND}} 10u
        B#_draw {{IN}} {{GND}} I = i(V#) * {out_v} / 0.8 / max(v({{IN}}), {least_v})
        + + 22u * tanh(v({{IN}}))"""


def _buck(part: Part, _: World) -> str:
    return _converter(part.kind.size, 6, "{OUT}")


def _boost(part: Part, _: World) -> str:
    return _converter(part.kind.size, 2, "{OUT}")


def _buck_chip(_: Part, __: World) -> str:
    return _converter(5, 6, "{SW}")


_MODELS: dict[str, Callable[[Part, World], str] | None] = {
    **dict.fromkeys(
        ("plug", "button", "mux", "idle", "extra", "test point")
    ),  # they draw nothing that matters here
    **dict.fromkeys(("R", "fuse", "wire"), _r),
    **dict.fromkeys(("nmos", "pmos"), _mosfet),
    "C": _c,
    "L": _l,
    "buck chip": _buck_chip,
    "shunt": _shunt,
    "ntc": _ntc,
    "diode": _diode,
    **dict.fromkeys(("zener", "clamp"), _zener),
    "two-way clamp": _two_way_clamp,
    "protected switch": _protected_switch,
    "led": _led,
    "buzzer": _buzzer,
    **dict.fromkeys(("npn", "pnp"), _bipolar),
    "opto": _opto,
    "cell": _cell,
    "supply": _supply,
    "controller": _controller,
    "tp4056": _tp4056,
    "ina226": _ina226,
    "ina219": _ina219,
    "ads1115": _ads1115,
    "acs712": _acs712,
    "lm35": _lm35,
    "relay": _relay,
    "lm339": _lm339,
    "opamp": _opamp,
    "pack": _pack,
    "protection": _protection,
    "panel": _panel,
    "mppt": _mppt,
    "lamp": _lamp,
    "buck": _buck,
    "boost": _boost,
}
