"""A cell's capacity from the charge that it takes from empty. The figures are from laboratory cells.

At 70 % health or more, a cell gave 98 % of what it took, within 4.5 %. A very worn one took up to 40 % more
than it gave. None gave more than it took by over 2.3 %.
"""

from firmware.text.numbers import divide

# As above; 40 % more in is 27 % less out.
_GIVES_PER_MILLE, _ERROR_PER_MILLE, _WORN_ERROR_PER_MILLE = 980, 45, 270
_MOST_PER_MILLE = 1023  # as above
_WORN_PERCENT = 70  # of the rating
# A worn cell meets the charger's voltage early, and takes much of its charge as the current falls.
_TAIL_MV, _WORN_TAIL_PERCENT = 4050, 45


class Intake:
    def __init__(self, cutoff_mv: int) -> None:
        self._cutoff_mv = cutoff_mv
        self._uah = self._tail_uah = self._peak_ma = 0

    def add(self, mv: int, ma: int, uah: int) -> None:
        if mv < self._cutoff_mv:  # a discharge will not get this back
            return
        self._uah += uah
        self._peak_ma = max(self._peak_ma, ma)
        if mv > _TAIL_MV and ma * 10 < self._peak_ma * 9:
            self._tail_uah += uah

    def save(self) -> list:
        return [self._uah, self._tail_uah, self._peak_ma]

    def restore(self, saved: list) -> None:
        self._uah, self._tail_uah, self._peak_ma = saved

    def estimate(self, rated_mah: int) -> tuple[int, int]:
        """The capacity and its error, in mAh. The rating is 0 if it is not known."""
        mah = divide(self._uah, 1000)
        capacity_mah = divide(mah * _GIVES_PER_MILLE, 1000)
        has_long_tail = self._tail_uah // 10 > mah * _WORN_TAIL_PERCENT
        is_worn = has_long_tail or capacity_mah * 100 < rated_mah * _WORN_PERCENT
        return capacity_mah, worn_error_mah(capacity_mah) if is_worn else divide(mah * _ERROR_PER_MILLE, 1000)


def worn_error_mah(capacity_mah: int) -> int:
    return divide(capacity_mah * _WORN_ERROR_PER_MILLE, _GIVES_PER_MILLE)


def at_most_mah(capacity_mah: int) -> int:
    """However worn or leaky the cell is, for those only add to the count."""
    return divide(capacity_mah * _MOST_PER_MILLE, _GIVES_PER_MILLE)
