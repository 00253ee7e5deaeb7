"""Cells that are not the simulator's usual one: other chemistries, laboratory recordings, and odd endings."""

import pytest

from cellbench.catalogue import store
from cellbench.catalogue.sync import sync
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.fitted import FITS, FittedCell
from cellbench.sim.models.protected import ProtectedCell, VentingCell
from firmware.bench.checks.iron_phosphate import IronPhosphate
from firmware.bench.checks.stalled_charge import StalledCharge
from support import charges, standard
from support.bench import cause, finish, insert, ok, one_slot, run, small, start, switched_on, wired


def highest_v(board):
    top = [0.0]
    board.slot.watcher = lambda slot, _: top.append(max(top.pop(), slot.volts))
    return top


def stopped_at_mv(check, samples):
    return next((sample.mv for sample in samples if check.update(sample)), None)


@pytest.mark.parametrize(("name", "soc"), [("pico-bench", 0.9), ("pico-rack", 0.97), ("esp32-bench", 0.8)])
def test_lifepo4_is_stopped_under_3_8_v_and_never_charged_again_unasked(make_board, name, soc):
    board = make_board(one_slot(name))
    cell, top = insert(board, Cell(1100, soc=soc, lfp=True)), highest_v(board)
    result = run(board, "TEST F")
    assert (result["end"], result["outcome"], result["barred"]) == ("lfp", "not_measured", "lfp")
    assert top[0] < 3.8 and "LiFePO4" in board.send("TEST").text
    board.slot.remove()
    board.run(12)
    charged_mah = insert(board, cell).charged_mah
    assert run(board, "CHARGE F")["end"] == "lfp" and cell.charged_mah == charged_mah
    ok(board, "CLEAR")
    start(board, "CHARGE F pardon=1")


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
def test_one_that_comes_full_is_named_afterwards_with_no_advice_to_try_again(make_board, name):
    board = make_board(one_slot(name))
    insert(board, Cell(1500, soc=1.0, lfp=True))
    result = run(board, "TEST")
    words = board.send("TEST").text
    assert (result["end"], result["shown_by"]) == ("lfp", "no_plateau") and "again" not in words


@pytest.mark.long
def test_every_recorded_charge_is_known_for_what_it_is_from_any_start(data):
    for name, is_lfp, rated_mah, rows in charges.recorded(data):
        for share in (0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.7, 0.78):
            check = IronPhosphate({"rated_mah": rated_mah})
            mv = stopped_at_mv(check, charges.samples(rows, share, noise_mv=1.5))
            assert mv < 3800 if is_lfp else mv is None, (name, share)


@pytest.mark.long
def test_no_recorded_charge_stalls(data):
    for name, _, _, rows in charges.recorded(data):
        assert stopped_at_mv(StalledCharge(), charges.samples(rows, noise_mv=1.5)) is None, name


@pytest.mark.parametrize("name", [*FITS, *standard.MORE_FITS])
def test_no_fitted_cell_is_taken_for_lifepo4(name):
    for soc in (-0.02, 0.03, 0.15):
        cell = FittedCell((FITS | standard.MORE_FITS)[name], soc, scale=5)
        assert stopped_at_mv(IronPhosphate({"rated_mah": 2200}), charges.modelled(cell)) is None


def test_nor_is_one_whose_contact_worsens_step_by_step(board):
    insert(board, Cell(soc=0.04))
    start(board, "CHARGE")
    board.run(500)
    for _ in range(4):
        board.slot.dirt_ohm += 0.04
        board.run(5)
    assert ok(board, "STATUS")["state"] == "charge"


@pytest.mark.long
@pytest.mark.parametrize(("name", "noise"), [("pico-bench", "current sensor noisy"), ("pico-rack", "spikes")])
def test_a_heater_that_the_thermometer_hardly_feels_is_stopped_by_its_lack_of_progress(
    make_board, name, noise
):
    board, stalled_s = make_board(one_slot(name)), [0.0]
    cause(board, "temperature sensor loose")
    cause(board, noise)
    insert(board, Cell.found_at(4.1, health=0.8, leak_ma=400))
    board.slot.watcher = lambda slot, seconds: stalled_s.append(
        stalled_s.pop() + seconds * (0.1 < slot.amps < 0.42)
    )
    start(board, "CHARGE")
    board.run(1500)
    board.power_cycle()  # which must not begin the 20 minutes afresh
    result = finish(board, hours=3)
    assert (result["grade"], result["barred"]) == ("reject", "cv_time") and stalled_s[0] < 25 * 60


def test_a_cell_is_not_charged_at_over_1_2_c_of_its_own_rating(board):
    cell = insert(board, Cell(800, soc=0.2))
    assert run(board, "TEST rated=830")["end"] == "too_strong" and not cell.charged_mah
    assert run(board, "STORE")["end"] == "too_strong" and not cell.charged_mah
    start(board, "CHARGE rated=840")
    ok(board, "RATED 500")
    assert board.run(1, lambda: not switched_on(board))


def test_nor_by_a_charger_that_gives_more_than_its_profile_says(make_board):
    board = make_board(one_slot("pico-rack"))
    board.slot.charger.set_amps = 1.3
    insert(board, Cell(900))
    assert run(board, "CHARGE rated=900", hours=0.01)["end"] == "too_strong"


def test_a_rating_that_is_only_the_setting_gets_a_warning(board):
    ok(board, "SET rated_mah 350")
    insert(board, Cell())
    assert ok(board, "CHARGE")["warning"] == "too_strong" and board.run(5, lambda: switched_on(board))
    ok(board, "OFF")
    assert board.usb.results()[-1]["remarks"] == "too_strong"


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "profile", "seed"),
    [
        ("nasa_worn", "pico-bench", None),
        ("lco_worn", "pico-lab", 5),
        ("lco_35_worn", "pico-bench", 14),
        ("panasonic_10c", "esp32-bench", 3),
        ("nasa_18_worn", "pico-quad", 8),
    ],
)
def test_a_capacity_is_a_datasheets_within_its_stated_error(name, profile, seed):
    held = standard.held(name, profile, seed)
    assert abs(held.off_percent()) <= held.error_percent() < 5 and "est_soh" not in held.result
    assert int(held.result["capacity_mah"]) == int(held.result["mah"]) + int(held.result["missing_mah"])
    assert ("cold_cell" in held.result.get("remarks", "")) == (name == "panasonic_10c")


def test_an_overfull_cell_gets_no_grade_for_that_and_is_a_measurement_in_the_catalogue(make_board):
    board = make_board(one_slot("pico-rack"))
    ok(board, "SET rated_mah 300")
    insert(board, Cell.found_at(4.35, rated_mah=300, new_ohm=0.02, health=0.82))
    result = run(board, "DISCHARGE")
    assert (result["grade"], result["remarks"]) == ("good", "overfull") and int(result["mah"]) > 255
    assert abs(int(result["capacity_mah"]) - 246) <= int(result["error_mah"])
    with store.opened() as catalogue:
        sync(catalogue, board.send)
        (cell,) = catalogue.cells()
    assert (cell.capacity_mah, cell.error_mah) == (int(result["capacity_mah"]), None)


@pytest.mark.parametrize(("needs_a_charger", "end"), [(True, "cut_itself_off"), (False, "done")])
def test_a_cell_that_cuts_itself_off_below_3_v_holds_at_least_so_much(board, needs_a_charger, end):
    for setting in ("rest_min 1", "storage_mv 3700"):
        ok(board, "SET " + setting)
    cell = insert(board, ProtectedCell(300, soc=1.0, new_ohm=0.02, needs_a_charger=needs_a_charger))
    result = run(board, "TEST")
    assert (result["end"], result["outcome"], result["remarks"]) == (end, "measured", "at_least")
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, rel=0.05)
    assert ok(board, "STATUS")["fault"] == "none"


@pytest.mark.parametrize("way", ["above 3 V", "after a sudden fall"])
def test_but_not_one_that_vanishes_in_another_way(board, way):
    insert(board, small(soc=1.0))
    start(board, "DISCHARGE")
    board.run(3600, lambda: board.slot.volts < (3.1 if way == "above 3 V" else 3.25))
    if way == "after a sudden fall":
        board.slot.dirt_ohm = 0.42
        board.run(1)
    board.slot.remove()
    assert "soh" not in finish(board, hours=0.1)


@pytest.mark.parametrize("profile", ["pico-bench", one_slot("pico-rack"), wired(current=None)])
def test_a_cell_that_goes_open_on_charge_is_not_put_down_to_a_sensor(make_board, profile):
    board = make_board(profile)
    insert(board, VentingCell(opens_at_mah=10))
    result = run(board, "CHARGE", hours=0.2)
    assert (result["outcome"], result["part"]) == ("not_measured", "holder")
