"""Random cells, commands and faults, judged by the simulator's true state. Run it with `make campaign`."""

from random import Random

from campaign import bench, solar


def play(seed, faults=None):
    """The violations in one run, and what happened in it. The seed decides everything."""
    return (solar if seed % 5 == 4 else bench).Run(seed, Random(seed), faults).play()
