"""What a run does when it has stopped on a suspicion: it looks for evidence, with the charger off.

Each is a generator that takes one sample at a time. It yields GO_ON while it looks, the reason if the
program must end, and runs out if the program may go on.
"""
