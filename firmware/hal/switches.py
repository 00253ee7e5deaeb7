"""A slot's switches."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.mosfet import Mosfet


class Switches:
    def __init__(self, by_state: "dict[int, Mosfet]") -> None:
        self._by_state = by_state
        self._all = tuple(by_state.values())

    def move(self, state: int) -> None:
        """Open them all, and then close the one for `state`, if there is one."""
        for switch in self._all:
            switch.open()
        if state in self._by_state:
            self._by_state[state].close()
