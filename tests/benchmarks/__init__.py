"""The measurements behind docs/figures.md. Run them with `make benchmark`, or `make benchmark ONLY=name`."""

import os
from concurrent.futures import ProcessPoolExecutor


class Missing(Exception):
    """Something that a measurement needs is not on this machine."""


def needs(variable):
    if not os.environ.get(variable):
        raise Missing(f"{variable} is not set")
    return os.environ[variable]


def on_all_cores(function, *arguments):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, *arguments))
