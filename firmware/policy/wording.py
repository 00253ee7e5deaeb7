"""Plain words for each reason for which a program ends, is refused, or faults."""

# The words fit five lines of the OLED.
WORDS = {
    "done": "Finished.",
    "full": "Fully charged.",
    "cutoff": "Discharged to the cut-off.",
    "stored": "At storage charge.",
    "stopped": "Stopped by you.",
    "interrupted": "The power failed, and it could not safely go on.",
    "resets": "The board kept resetting. Check its supply.",
    # Refusals
    "journal_full": "No room for more results. See HELP RESULTS.",
    "flash": "The flash has failed. Copy the results before a restart.",
    "no_cell": "No cell, or it is dead or reversed.",
    "too_low": "Voltage too low to charge safely. Recycle the cell.",
    "flat": "The cell is already under the cut-off.",
    "unsteady": "The voltage will not settle. Check the holder.",
    # The cell is at fault
    "heater": "The cell heats up on charge. Recycle it.",
    "no_recovery": "The cell did not reach 3.0 V in time. Recycle it.",
    "cv_time": "The cell never finished charging. Recycle it.",
    "excess_charge": "The cell took more than it can hold. Recycle it.",
    # Limits
    "timeout": "The time limit was reached.",
    "removed": "The cell was removed or lost contact.",
    "over_voltage": "Voltage too high. Check the charger, or calibrate the voltage.",
    "under_voltage": "Voltage too low on the load. Take the cell out.",
    "over_current": "Current too high. Look for a short circuit.",
    "hot": "The cell is too hot. Let it cool.",
    "cold": "The cell is too cold to charge.",
    # The bench is at fault
    "sensor_voltage": "The voltage sensor failed. Check its wires.",
    "sensor_current": "The current sensor failed. Check its wires.",
    "sensor_temp": "Temperature sensor failed, or under 2 C. Check its wires.",
    "sensor_reversed": "The current sensor is wired backwards.",
    "sensor_frozen": "A reading never moves. Is each sensor on the cell?",
    "no_load": "The load draws nothing. Check the relay and the resistor.",
    "no_charge": "The charger gives nothing. Check its supply.",
    "no_trickle": "The charger gives a flat cell full current.",
    "load_stuck": "REMOVE THE CELL. The load will not switch off.",
    "charger_stuck": "REMOVE THE CELL. The charger will not switch off.",
    "crashed": "The firmware failed, and opened the switches.",
    "setup": "A stored file is unusable: see INFO. CLEAR goes on without it.",
}
