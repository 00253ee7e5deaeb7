"""What a self-test has found, each with the pins to look at."""

import sys


class Report:
    """A finding is a part, its verdict, and what to do. With `look`, only a person can tell."""

    def __init__(self, profile: dict, wiring: dict) -> None:
        """`wiring` is that of the slot."""
        self.findings: list[tuple[str, str, str]] = []
        self.explained: list[str] = []  # parts whose trouble has been put down to something already
        self._pins: dict[str, list[int]] = {}
        for name, part in list(profile.items()) + list(wiring.items()):
            if isinstance(part, dict):
                self._pins[name] = sorted(pin for key, pin in part.items() if key.endswith("pin"))
        if "mux" in profile:
            self._pins["temperature"] = [profile["mux"]["pin"]]
            self._pins["mux"].remove(profile["mux"]["pin"])

    def note(self, part: str, advice: str, *wires: str) -> None:
        """With no advice, it has passed. `wires` are the parts whose pins are meant, if not its own."""
        if part not in self.explained:
            self.add(part, "FAIL" if advice else "ok", advice, *wires)
            if advice:
                self.explained += (part,) + wires

    def add(self, part: str, verdict: str, advice: str, *wires: str) -> None:
        prefix = "GP" if sys.platform == "rp2" else "GPIO"
        pins = [prefix + str(pin) for name in wires or (part,) for pin in self._pins.get(name, ())]
        self.findings.append((part, verdict, " ".join(pins) + ": " + advice if pins and advice else advice))

    def has(self, part: str) -> bool:
        return part in self.explained or any(finding[0] == part for finding in self.findings)

    def to_mend(self) -> list[tuple[str, str, str]]:
        """In order: what is dangerous first, and then each before those that depend on it."""
        failed = [finding for finding in self.findings if finding[1] == "FAIL"]
        return sorted(failed, key=lambda finding: (not self.is_urgent(finding[2]), failed.index(finding)))

    @staticmethod
    def is_urgent(advice: str) -> bool:
        return "REMOVE THE CELL" in advice
