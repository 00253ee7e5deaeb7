"""A cell from PyBaMM, whose physics nobody here wrote, at the terminals of the simulated lab board."""

import os

os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"

import numpy as np  # noqa: E402
import pybamm  # noqa: E402

from cellbench.sim.board import SimulatedBoard  # noqa: E402
from cellbench.sim.models.cell import Cell  # noqa: E402
from cellbench.sim.models.parts import Parts  # noqa: E402
from support.bench import insert, run  # noqa: E402


def dap_by_both(soc):
    """From PyBaMM's own voltages, and as the firmware measures them. The LG M50's set, cut to 2 Ah."""
    values = pybamm.ParameterValues("Chen2020")
    values["Electrode width [m]"] *= 0.4
    experiment = pybamm.Experiment(
        ["Rest for 10 s", "Charge at 50 mA for 60 s", "Rest for 310 s"], period="0.25 s"
    )
    solution = pybamm.Simulation(
        pybamm.lithium_ion.DFN(), parameter_values=values, experiment=experiment
    ).solve(initial_soc=soc)
    seconds, volts = solution["Time [s]"].entries - 10, solution["Voltage [V]"].entries
    exact = ((np.interp(360, seconds, volts) - volts[0]) / (np.interp(59.99, seconds, volts) - volts[0])) ** 2

    class Recorded(Cell):
        since_s = -1.0

        def step(self, amps, passed_s, _ambient_c):
            if amps > 0.01 or self.since_s >= 0:
                self.since_s = max(self.since_s, 0) + passed_s
            self.source_v, self.ohm = float(np.interp(self.since_s, seconds, volts)), 1e-6

    with SimulatedBoard("pico-lab", Parts(lead_ohm=1e-4)) as board:
        insert(board, Recorded())
        return float(exact), int(run(board, "GITT")["dap"]) / 1000
