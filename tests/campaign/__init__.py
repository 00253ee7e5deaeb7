"""Whole programs on simulated boards, with the troubles of the field. Run it with `make campaign`.

`sample` picks the runs, `scenario` draws what will happen, `bench` and `solar` play it, and `shrink` shortens
one that fails. The judges are `limits` and `verdicts`. They go by the simulator's true state, and never by
what the firmware believes. `excuses` lists all that they let pass.
"""

from campaign import bench, solar


def play(scenario, stop_at_a_violation=False):
    """Returns the `Outcome`: the violations, and what happened."""
    return (solar if scenario.is_solar else bench).Run(scenario).play(stop_at_a_violation)
