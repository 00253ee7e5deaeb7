"""The error that users see."""


class Refusal(Exception):
    """Its text names the cause and the cure. The command line prints it without a traceback."""
