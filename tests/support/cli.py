from click.testing import CliRunner

from cellbench.cli import main
from cellbench.sources import ROOT

PUBLISHED = ROOT / "tools" / "cellbench" / "data" / "laptop_cells.csv"


def cellbench(*arguments, typed=None):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], typed, catch_exceptions=False)
