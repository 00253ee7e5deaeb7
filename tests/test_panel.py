"""The button, the OLED, the LED and the buzzer."""

from cellbench.sim.models.cell import Cell
from support.bench import force, insert, start, switched_on


def test_the_button_starts_and_stops_a_test(any_board):
    insert(any_board, Cell())
    for _ in range(2):
        any_board.press()
        assert any_board.run(5, lambda: switched_on(any_board))
        any_board.press()
        any_board.run(1)
        assert not switched_on(any_board)


def test_a_glitch_on_the_buttons_wire_is_no_press(board):
    insert(board, Cell())
    board.press(0.002)
    assert not board.run(5, lambda: switched_on(board))


def test_the_oled_follows_the_test_and_comes_back_after_a_failure(make_board):
    board = make_board(oled=True)
    oled = board.circuit.oled
    insert(board, Cell())
    idle = bytes(oled.memory)
    start(board, "DISCHARGE")
    board.run(2)
    assert oled.lit and oled.memory != idle
    del board.circuit.i2c[0x3C]
    oled.brown_out()
    board.run(30)
    assert switched_on(board)
    board.circuit.i2c[0x3C] = oled
    board.run(8)
    assert oled.lit and any(oled.memory)


def test_a_fault_lights_the_led_until_the_button_clears_it(board):
    insert(board, Cell())
    start(board, "CHARGE")
    undo = force(board, 28, 0)
    assert board.run(1, lambda: board.circuit.levels[17] and board.circuit.levels[18])
    undo()
    board.run(10)
    assert board.circuit.levels[17]
    board.press()
    board.run(1)
    assert not board.circuit.levels[17]
