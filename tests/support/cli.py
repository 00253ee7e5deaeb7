from click.testing import CliRunner

from cellbench.cli import main


def cellbench(*arguments, typed=None):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], typed, catch_exceptions=False)
