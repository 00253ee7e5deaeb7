"""The checks of a charge, one hazard to a file. A TP4056 has no timer and no thermometer of its own.

Beside the sample, they read the run's settings and the charge's curve. The limits on voltage, current and
temperature are the BMS's, and apply as well.
"""
