"""The self-correcting gauge with a fitted model, on laboratory cycles and on another kind of cell."""

import csv
from random import Random

import pytest

from cellbench.analysis.fit import fit
from cellbench.device import curves
from cellbench.files import traces
from cellbench.sim.models.cell import Cell
from firmware.solar.gauge import PackGauge
from firmware.solar.model import generic
from support import panasonic
from support.bench import HOUR, insert, ok
from support.cli import cellbench
from support.rig import sample


@pytest.mark.parametrize(("name", "most"), [("25C_us06", 2), ("10C_us06", 3), ("0C_us06", 3)])
def test_a_drive_cycle_joined_with_a_wrong_belief(data, name, most):
    assert panasonic.rms(data / "panasonic" / f"{name}.csv", panasonic.model(data)) <= most


def recorded(stretches, **made):
    """The simulator's cell, which shares no code with the gauge. Also returns its true charge."""
    cell, trace, true_pct, now_s = Cell(soc=1, **made), traces.Trace(), [], 0.0
    for amps, seconds, step_s in [(0, 1, 1), *stretches]:
        for _ in range(seconds // step_s):
            cell.step(amps, step_s, 25)
            now_s += step_s
            trace.add(now_s, round(cell.source_v + amps * cell.ohm, 4), amps, cell.temp_c, 0)
            true_pct.append(cell.soc * 100)
            if trace.volts[-1] < 2.9:
                return trace, true_pct
    return trace, true_pct


def laboratory(**made):
    pulses = [(-2, 20, 1), (0, 60, 1), (0, 600, 20), (-1, 800, 5), (0, 1800, 20)] * 12
    return [recorded(stretches, **made)[0] for stretches in ([(-0.12, 30 * HOUR, 60)], pulses)]


@pytest.mark.parametrize("made", [{"rated_mah": 2600}, {"health": 0.7, "new_ohm": 0.06}])
def test_another_kind_of_cell_fitted_the_same_way(made):
    random = Random(2)
    cycle = [(random.choice([0.5, 0, -0.3, -1, -2, -3]), random.randrange(3, 40), 1) for _ in range(600)]
    assert panasonic.rms_joined(*recorded(cycle, **made), fit(laboratory(**made))[0]) <= 2


@pytest.mark.long
def test_a_kind_of_cell_that_it_was_not_tuned_on_in_the_cold():
    other_cells = pytest.importorskip("support.other_cells", reason="PyBaMM is not installed")
    assert other_cells.errors("OKane2022", (25, 0), (0,), (1,))[0][0] <= 3


@pytest.mark.long
def test_from_fit_to_replay_and_onto_a_board(tmp_path, make_board):
    files = [tmp_path / name for name in ("slow.csv", "pulses.csv", "model.json", "soc.csv")]
    for path, trace in zip(files, laboratory(rated_mah=2600), strict=False):
        traces.write(path, trace)
    assert "is a pulse test" in cellbench("fit", files[0], "--out", files[2]).stderr
    assert cellbench("fit", *files[:2], "--out", files[2]).exit_code == 0
    assert (
        cellbench("replay", files[1], "--model", files[2], "--soc", "60,5", "--out", files[3]).exit_code == 0
    )
    with files[3].open() as file:
        socs = [float(row["State of Charge / %"]) for row in csv.DictReader(file)]
    assert len(socs) == len(traces.read(files[1]).seconds) and socs[5] > 95 and socs[-1] < 5

    board = make_board("pico-solar")
    for command in curves.commands(curves.load(files[2])):
        ok(board, command)
    board.run(10)
    for cell in board.slot.cells:
        cell.soc += 0.12  # behind the gauge's back, and with no rest to come
    board.slot.sun = 0.2
    board.run(HOUR / 2)
    assert int(board.send("STATUS")["soc"]) == pytest.approx(board.slot.soc * 100, abs=4)


@pytest.mark.long
def test_the_lab_boards_own_traces_make_a_model(make_board):
    board, made, found = make_board("pico-lab"), {"rated_mah": 1100, "health": 0.5}, []
    ok(board, "SET rest_min 10")
    for rating, program in ((1300, "SLOW"), (900, "PULSES")):  # ratings that keep the test short
        ok(board, f"SET rated_mah {rating}")
        board.slot.remove()
        board.run(8)
        insert(board, Cell(soc=1, **made))
        ok(board, program)
        board.run(9 * HOUR, lambda: board.slot.volts < 2.6)
        board.run(120)
        ok(board, "OFF")
        found.append(traces.from_board(ok(board, f"TRACE {len(found) + 1}").lines[1:-1]))
    random = Random(3)
    cycle = [(random.choice([0.2, 0, -0.1, -0.3, -0.6]), random.randrange(3, 40), 1) for _ in range(900)]
    assert (
        panasonic.rms_joined(*recorded(cycle, **made), fit(found)[0], offset_ma=6) <= 2
    )  # C/100, as for the others


def test_with_no_model_it_learns_the_offset_and_the_capacity_inside_its_window():
    cell, gauge = Cell(5000, health=0.75, soc=0.68), PackGauge(5000, generic(0), 4150)
    for _ in range(12):
        for amps, hours in ((-0.7, 2), (0, 10), (0.35, 4), (0, 8)):
            for _ in range(hours * 60):
                cell.step(amps, 60, 25)
                mv, ma = round((cell.source_v + amps * cell.ohm) * 1000), round(amps * 1000) + 20
                gauge.update(sample(dt_ms=60_000, ma=ma, smooth_ma=ma, low_mv=mv, high_mv=mv))
    assert gauge.offset_ma == pytest.approx(20, abs=3)
    assert gauge.capacity_mah == pytest.approx(3750, rel=0.1)
    assert gauge.percent() == pytest.approx(cell.soc * 100, abs=4)


def rested(gauge, mv, hours):
    for _ in range(hours * 60):
        gauge.update(sample(dt_ms=60_000, ma=0, low_mv=mv, high_mv=mv))
    return gauge


@pytest.mark.parametrize(
    "saved",
    [
        [5000, 5000, 0, 0.0, 1e-9, 1e-12, 1e-12],
        [5000, 5000, 5_000_000, 0.0, 1e-9, 1e-12, 1e-12],
        [5000, 1500, 750_000, 166.0, 1e-9, 1e-12, 1e-12],
        [5000, 5000, 2_500_000, -166.0, 1e-9, 1e-12, 1e-12],
    ],
)
def test_a_gauge_that_is_sure_of_a_wrong_belief_drops_it_at_rest(saved):
    gauge = PackGauge(5000, generic(0), 4150)
    gauge.restore(saved)
    gauge._checked = True  # it went wrong after the boot
    assert rested(gauge, 3775, 8).percent() == pytest.approx(50, abs=3) and abs(gauge.offset_ma) < 10


@pytest.mark.parametrize(
    ("place", "value"), [(1, 0), (1, "a"), (2, -1), (2, 1e9), (3, float("nan")), (4, -1.0), (6, None), (7, 0)]
)
def test_a_gauge_takes_up_nothing_that_cannot_be_true(place, value):
    saved, gauge = [5000, 4000, 2_000_000, 1.0, 1e-4, 1e-5, 1e-3, 5000], PackGauge(5000, generic(0), 4150)
    gauge.restore(saved[:place] + [value] + saved[place + 1 :])
    assert gauge.save() == []
    gauge.restore(saved)
    assert gauge.save() == saved


@pytest.mark.parametrize("times", [0.5, 2])
def test_a_heavy_load_does_not_throw_it_even_if_the_models_resistance_is_wrong(data, times):
    fitted = panasonic.scaled(panasonic.model(data, ["25C"]), times)
    errors = abs(panasonic.errors_from_the_truth(data / "panasonic" / "25C_la92.csv", fitted))
    assert errors[:5].max() < 3 and errors[-1] < 3
