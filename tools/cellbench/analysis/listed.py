"""Cells of a list, with a capacity and a resistance, as examples to learn a curve from."""

from collections import Counter

from cellbench.analysis.example import Example
from cellbench.errors import Refusal
from cellbench.files.cell import Cell


def examples(cells: list[Cell], rated_mah: int | None) -> tuple[list[Example], list[str]]:
    """With notices. A given rating chooses among the cells, and stands for any that has none."""
    both = [cell for cell in cells if cell.capacity_mah and cell.resistance_mohm]
    # A curve that was learned from estimates would claim less of an error than it has.
    measured = [cell for cell in both if cell.error_mah is None]
    ratings = Counter(cell.rated_mah for cell in measured if cell.rated_mah)
    if measured and not rated_mah and not ratings:
        raise Refusal(
            "Health is a share of the capacity when new, which the list lacks. Give it with --rated-mah."
        )
    if not rated_mah and len(ratings) > 1:
        listed = ", ".join(f"{mah} ({count} cells)" for mah, count in ratings.most_common())
        raise Refusal(f"A curve is for one kind of cell. Choose one of {listed} with --rated-mah.")
    rating = rated_mah or next(iter(ratings), 0)
    chosen = [cell for cell in measured if (cell.rated_mah or rated_mah) == rating]
    unrated = sum(not cell.rated_mah for cell in measured)
    counts = {
        "Left out {} listed cells that lack a capacity or a resistance.": len(cells) - len(both),
        "Left out {} listed cells whose capacity is only an estimate.": len(both) - len(measured),
        f"Took {rating} mAh for the rating of {{}} listed cells that have none.": unrated * bool(rated_mah),
        "Left out {} listed cells that have no rating. --rated-mah takes them in.": unrated * (not rated_mah),
    }
    found = [
        Example(
            cell.id,
            (cell.capacity_mah or 0) / rating * 100,
            {"mohm": cell.resistance_mohm, "rated_mah": rating},
        )
        for cell in chosen
    ]
    return found, [words.format(count) for words, count in counts.items() if count]
