"""Random cells, commands and faults, judged by the simulator's true state. Run it with `make campaign`."""

from random import Random

from campaign import bench


def play(seed):
    """The violations in one run, and what happened in it. The seed decides everything."""
    return bench.Run(seed, Random(seed)).play()
