"""How far one bench's parts are from their nominal values."""

from dataclasses import dataclass
from random import Random


@dataclass
class Parts:
    """By default: exact parts, with only the errors that every such bench has."""

    reference_v: float = 3.27  # the Pico's is about 30 mV low
    rail_v: float = 5.0
    rail_sag_per_amp: float = 0.01  # the supply's resistance: 0.01 of 5 V is 50 milliohms
    divider_gain: float = 1.0
    resistor_gain: float = 1.0
    contact_ohm: float = 0.06  # relay and wires, in the load's branch
    lead_ohm: float = 0.03  # holder, between the cell and where its voltage is sensed
    sensor_gain: float = 1.0
    hall_offset_v: float = 0.0
    coil_shift_v: float = 0.088
    shunt_offset_v: float = 0.0
    temp_offset_c: float = 0.0
    charger_gain: float = 1.0
    float_v: float = 4.2
    floating_v: float = 0.0  # what an INA219 reads with nothing at its input; 0 with a resistor across it
    protection_lead: str = "+"  # that a pack's protection board switches
    protection_ohm: float = 0.06  # of that board. Sellers give 45 to 100 milliohms
    has_throttle: bool = True  # a bench whose profile has a `charge_rate` may have been built without it

    @classmethod
    def from_the_drawer(cls, seed: int) -> "Parts":
        """Each part somewhere within its datasheet's tolerance."""
        random = Random(seed)

        def within(tolerance: float) -> float:
            return random.triangular(-tolerance, tolerance)

        return cls(
            reference_v=3.27 + within(0.01),
            rail_v=5.0 + within(0.15),
            divider_gain=1 + within(0.01),
            resistor_gain=1 + within(0.05),
            contact_ohm=random.uniform(0.03, 0.15),
            lead_ohm=random.uniform(0.02, 0.06),
            sensor_gain=1 + within(0.015),
            hall_offset_v=within(0.025),
            coil_shift_v=random.uniform(-0.088, 0.088),
            shunt_offset_v=within(10e-6),
            temp_offset_c=within(1.5),
            charger_gain=1 + within(0.15),
            float_v=4.2 + within(0.042),
            floating_v=random.uniform(0.85, 1.0),
            protection_lead=random.choice("+-"),
            protection_ohm=random.uniform(0.045, 0.1),
        )
