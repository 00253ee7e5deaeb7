"""What is known of lithium cells: each figure once, with its source or its reason.

They are those of a Li-ion 18650, unless the name says LFP. What a user may change is in `settings`.
"""

# Rest voltage at 0, 10 ... 100 % of the charge: the middle of the usual NMC, NCA and LCO curves.
REST_MV = (3000, 3520, 3620, 3680, 3730, 3775, 3830, 3910, 3990, 4080, 4180)
LFP_REST_MV = (2700, 3200, 3245, 3275, 3290, 3297, 3302, 3315, 3330, 3335, 3450)

# Voltages, from the top down.
OVERFULL_MV = 4230  # no cell rests above this after a sound charger
CHARGER_MV = 4200  # what datasheets charge to, and what a TP4056 holds
BRIMFUL_MV = 4180  # the top of the rest curve: a charger would add nothing
FULL_MV = 4150  # within 3 % of that. A charger that stops lower leaves a capacity 5 % short
NEARLY_FULL_MV = 4100  # from here on a charger holds its voltage, and the current falls
KNEE_MV = 3550  # below this the voltage falls ever faster on a load, and rebounds far
FLAT_MV = 3450  # under 10 % is left, and even a sound cell's resistance climbs
RESTS_EMPTY_MV = 3300  # a cell that rests this low has under 5 % left, whatever its kind
EMPTY_MV = 3000  # the foot of the rest curve. A TP4056's trickle has ended by here
DEEP_MV = 2500  # the lowest cut-off in datasheets. Below it a cell may only be trickled
REVIVED_MV = 1500  # below this its copper may have dissolved, and can later grow a short

LFP_FULL_MV = 3650  # what its datasheets charge it to
LFP_PLATEAU_MV = 3200  # from here it rests at one voltage for nearly all of its charge

# Charge currents, from datasheets.
FULL_MA = 50  # at which their charge ends
LAST_CHARGE_PERCENT = 13  # of its current, at which a TP4056 stops
GENTLE_CHARGE_PERCENT = 70  # of C. Their standard charges are from 50 to 70
FASTEST_CHARGE_PERCENT = 120  # of C. Most allow 1C, and a little more does no harm in one test

# Temperatures, from datasheets.
ROOM_DC = 200  # the coolest at which they give a capacity
COOL_DC = 150  # under this, a capacity reads over 2 % low
CHARGE_MOST_C = 45  # for a charge
MOST_C = 60  # for anything

# Resistance, with that of a sound holder.
USUAL_MOHM = 75  # a used laptop cell
WORN_MOHM = 250  # so worn that it takes far more charge than it gives
HOPELESS_MOHM = 1000  # at 1 A it would lose a quarter of its energy as heat
MOVED_MV = 10  # the load moves the voltage of the best of cells twice as far
ALIVE_MV = 4  # and any real current moves it this far

# Health, in percent of the rating: Urbano's bands.
GOOD_PERCENT = 70
EXCELLENT_ABOVE_PERCENT = 85

# Self-discharge.
HEALTHY_MV_PER_DAY = 1  # 3 % a month
LEAK_SHOWS_DAYS = 7  # before that, a leak hides in the voltage's settling after a charge

LARGEST_18650_MAH = 3500  # the limits of a charge's time and size are made for this


def rest_permille(mv: int) -> int:
    """State of charge for a rest voltage."""
    if mv <= REST_MV[0]:
        return 0
    for index in range(1, len(REST_MV)):
        if mv < REST_MV[index]:
            low = REST_MV[index - 1]
            return (index - 1) * 100 + (mv - low) * 100 // (REST_MV[index] - low)
    return 1000


def is_too_strong(charger_ma: int, rated_mah: int) -> bool:
    return charger_ma * 100 > rated_mah * FASTEST_CHARGE_PERCENT


def for_its_size(usual: int, highest: int, rated_mah: int) -> int:
    """A limit that grows with a rating above the largest 18650's."""
    return min(max(usual, usual * rated_mah // LARGEST_18650_MAH), highest)
