"""The routes of the Cells and Packs tabs. Every request goes to the test's own server, on loopback."""

import ast
import asyncio
import json
import re
from random import Random

import pytest
from aiohttp.test_utils import TestClient, TestServer

from cellbench.catalogue import store
from cellbench.errors import Cure, Refusal, Words, joined
from cellbench.files.lists import reading
from cellbench.sources import ROOT
from cellbench.web import api, pack_calls
from cellbench.web.asked import Asked
from cellbench.web.hub import Hub
from cellbench.web.server import Server
from cellbench.web.trail import Trail
from support.cli import cellbench

BOX = reading.MADE_UP
RAW = {"Content-Type": "application/octet-stream"}
AS_DATA = {"Accept": "application/problem+json"}


def answers(*requests, token=None, lan_url=""):
    """Each request is a method, a path and aiohttp's options."""

    async def ask():
        found = []
        async with TestClient(
            TestServer(Server(Hub([], store.default_path()), token, lan_url).app)
        ) as client:
            for method, path, options in requests:
                response = await client.request(method, path, **options)
                found.append((response.status, (await response.read()).decode(errors="replace")))
        return found

    return asyncio.run(ask())


@pytest.mark.parametrize(
    ("token", "headers"),
    [
        (None, {"Origin": "http://other.example"}),
        (None, {"Host": "rebound.example"}),
        (None, {"Sec-Fetch-Site": "cross-site"}),
        (None, {"Sec-Fetch-Site": "same-site"}),
        ("secret", {}),
    ],
)
def test_the_guard_stands_before_every_route(token, headers):
    routes = (("POST", "/api/cells"), ("POST", "/upload/list"), ("GET", "/files/cells.csv"))
    routes += (("POST", "/api/enter"), ("POST", "/upload/checkup"), ("GET", "/files/capture.json"))
    routes += (("GET", "/boards?state=true"),)
    found = answers(*((*route, {"headers": headers}) for route in routes), token=token)
    assert [status for status, _ in found] == [403] * len(routes)


@pytest.mark.filterwarnings("ignore:Sending a large body")
def test_bodies_of_the_wrong_type_or_size_are_refused_and_a_name_stays_a_name(home):
    found = answers(
        ("POST", "/api/cells", {"data": {"a": "form"}}),
        ("POST", "/api/cells", {"json": {"search": "x" * 1_000_000}}),
        ("POST", "/upload/list", {"data": b"2000\n" * 4_300_000, "headers": RAW}),
        ("POST", "/upload/backup", {"data": b"#" * 100_001, "headers": RAW}),
        ("POST", "/api/cells", {"json": [1]}),
        ("POST", "/api/chosen", {"json": {}}),
        ("GET", "/files/..%2Fcatalogue.sqlite", {}),
        (
            "POST",
            "/upload/list",
            {"data": b"2000\n2100\n", "headers": RAW, "params": {"name": str(home / "x")}},
        ),
    )
    assert [status for status, _ in found] == [415, 413, 413, 413, 400, 404, 404, 200]
    assert [path.name for path in home.iterdir()] == ["catalogue.sqlite"]


def test_whatever_the_values_the_answer_is_a_result_or_a_refusal():
    cellbench("import", BOX)
    random = Random(1)
    names = (
        "id",
        "other",
        "test",
        "import",
        "removal",
        "flag",
        "changes",
        "groups",
        "name",
        "replace",
        "spare",
    )
    names += (
        "series",
        "parallel",
        "need",
        "page",
        "sort",
        "search",
        "pack",
        "port",
        *(
            "picked",
            "count",
            "change",
            "volts",
            "capacity_mah",
            "later_mv",
            "date",
            "next",
            "width",
            "draft",
            "more",
        ),
        *pack_calls.sizing.RANGES,
    )
    values = (
        None,
        "",
        "101",
        "102",
        1,
        2,
        1.5,
        -1,
        10**30,
        "nan",
        True,
        [],
        {},
        ["id="],
        [["101"], ["102"]],
        [[]],
    )
    values += (
        [["101", "101"]],
        "\ud800",
        "'; DROP TABLE cells; --",
        "\0",
        "12 V",
        ["found_mv=x"],
        [1],
        [[1]],
    )
    requests = [
        ("POST", f"/api/{call}", {"json": {n: random.choice(values) for n in random.sample(names, count)}})
        for call in (*api._CALLS, "send_settings")
        for count in (0, *[3, 8, 20] * 8)
    ]
    found = answers(*requests)
    assert [
        asked for asked, (status, _) in zip(requests, found, strict=True) if status not in (200, 400)
    ] == []
    assert sum(status == 200 for status, _ in found) > 50


def refused_upload(body, name="a.csv", **options):
    request = {"data": body, "headers": RAW | AS_DATA, "params": {"name": name, "dry_run": "true", **options}}
    ((status, text),) = answers(("POST", "/upload/list", request))
    return json.loads(text) if status == 400 else None


def test_a_refusal_names_no_folder_of_the_server_and_its_cure_works(tmp_path):
    (tmp_path / "list.csv").write_text("id,mah\n1,2000\n")
    cellbench("import", tmp_path / "list.csv")
    assert refused_upload(b"nothing")["detail"].startswith("a.csv")
    same, prefix = refused_upload(b"id,mah\n1,2100")["cures"]
    assert refused_upload(b"id,mah\n1,2100", **same["values"]) is None and prefix["field"] == "prefix"
    ((status, plain),) = answers(("POST", "/upload/list", {"data": b"id,mah\n1,2100", "headers": RAW}))
    assert status == 400 and plain.startswith("The catalogue already has a cell '1'")


LOG = b"time,voltage,current\n0,4100,1200\n1800,4000,1200\n3600,3900,1200\n"


@pytest.mark.parametrize(
    ("body", "options"),
    [
        (b"id,mah,capacity 2\nA,2000,1900\nB,2100,1950\n", {"columns": "id,what"}),
        (b"id,mah\nA,2000\n", {"columns": "capacity=Result"}),
        (b"id,mah\nA,2000\n", {"columns": "id,-"}),
        (b"id,mah\nA,2000\n", {"id": "A7"}),
        (b"id,mah\nA,2000\xff\n", {"encoding": "ascii"}),
        (b"A 2000 1900\nB 2100 1950\n", {}),
        (LOG, {}),
        (LOG, {"units": "s,pints"}),
        (LOG, {"units": "s,V,A"}),
        (LOG, {"columns": "time,what"}),
        (LOG, {"columns": "time=Clock"}),
        (LOG, {"sign": "up"}),
        (b"time/s,voltage/V,current/A\n0,3.7,1\n60,3.7,1\n120,3.7,1\n", {}),
    ],
)
def test_a_files_refusal_has_a_cure_and_names_no_option(body, options):
    refusal = refused_upload(body, **options)
    assert refusal["cures"] and not re.search("--|`", json.dumps(refusal))


def bare_texts_in(path):
    """Each text of a module that names an option or a command, and has no form for the page."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    fine = [node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)]  # docstrings
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    fine += [
        part for call in calls if getattr(call.func, "id", "") == "Words" for part in ast.walk(call.args[0])
    ]
    texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in fine)
    return [node.value for node in texts if re.search(r"(?<![\w-])--[a-z]|`cellbench", str(node.value))]


def test_no_advice_that_can_reach_the_page_names_an_option():
    only_for_the_terminal = ("examples.py", "summary.py", "advice.py", "proposal.py", "parts.py")
    patterns = ("files/**/*.py", "catalogue/*.py", "pack/*.py", "workshop/*.py", "*/backup.py", "*/logged.py")
    paths = [path for pattern in patterns for path in (ROOT / "tools" / "cellbench").glob(pattern)]
    found = {path.name: texts for path in paths if (texts := bare_texts_in(path))}
    assert sorted(found) == sorted(only_for_the_terminal)


def test_words_keep_both_forms_and_their_cures_when_they_are_joined():
    cure = Cure("Do it", {"it": "true"})
    words = joined(" ", ["No.", "Try " + Words("--it", "again", cure) + ".", Words("See `x`.")])
    assert (words, words.on_the_page, words.cures) == ("No. Try --it. See `x`.", "No. Try again.", (cure,))


def called(name, /, **values):
    ((status, text),) = answers(("POST", f"/api/{name}", {"json": values, "headers": AS_DATA}))
    assert status in (200, 400)
    return json.loads(text)


def test_a_typed_reading_gets_its_verdict_and_a_slip_is_taken_back_whole():
    assert called("enter", id="105", found_mv="3.7", lot="Dell")["cell"]["next_step"] == "to_test"
    slip = called("enter", id="105", capacity_mah="2,200", lot="HP")
    assert (slip["cell"]["capacity_mah"], slip["cell"]["lot"], slip["is_new"]) == (2200, "Dell", False)
    called("remove", change=slip["change"], with_its_flags=True)
    assert called("look_up", id="105")["cell"]["capacity_mah"] is None
    assert "scanned" in called("enter", id="104", capacity_mah="105")["detail"]
    assert "no leak check to end" in called("enter", id="1O5", later_mv="4.1")["detail"]
    assert called("enter", id="105", capacity_mah="lots")["detail"].startswith("Capacity: 'lots'")
    unlikely = called("enter", id="106", capacity_mah="22000")
    assert called("enter", id="106", capacity_mah="22000", **unlikely["cures"][0]["values"])["is_new"]
    assert called("cells")["total"] == 2


@pytest.mark.parametrize(("typed", "mv"), [("365", 3650), ("36,5", 3650), ("36", 3600)])
def test_a_voltage_without_its_point_condemns_no_cell(typed, mv):
    meant = called("enter", id="A", found_mv=typed)["cures"][0]["values"]
    assert called("enter", id="A", **meant)["cell"]["found_mv"] == mv
    assert called("enter", id="B", found_mv="4")["cell"]["found_mv"] == 4000


def test_a_flag_warns_of_a_typed_id_but_not_of_one_that_a_board_has_made_up():
    cellbench("add", "7", "flag=leaking")
    assert called("question", id="7", uid="abcd")["danger"] == "Cell 7 is UNSAFE: leaking."
    unasked = called("question", id="7", uid="abcd", is_the_boards=True)
    assert unasked == {"question": "", "danger": "", "caution": ""}


def test_many_cells_are_changed_only_as_they_were_shown_and_that_is_undone():
    cellbench("import", BOX)
    flag = {"picked": "101\n102\n103", "changes": ["flag=rusted"]}
    assert "has changed" in called("edit_many", count=2, **flag)["detail"]
    change = called("edit_many", count=3, **flag)["change"]
    assert [cell["id"] for cell in called("cells", flag="rusted")["cells"]] == ["101", "102", "103"]
    called("remove", change=change, with_its_flags=True)
    assert called("cells", flag="rusted")["count"] == 0
    lenovo = called("cells", lot="Lenovo")["count"]
    called("edit_many", lot="Lenovo", count=lenovo, changes=["lot=Old"])
    assert called("cells", lot="Old")["count"] == lenovo > 0


def test_a_slip_on_a_cell_of_a_pack_is_undone_but_not_what_the_pack_was_planned_by():
    planned_by = [called("enter", id=name, capacity_mah="2000")["change"] for name in "AB"][0]
    called("reserve", name="shed", groups=[["A"], ["B"]])
    slip = called("enter", id="A", capacity_mah="1200")
    assert "It held 2000 mAh before." in slip["findings"]
    called("remove", change=slip["change"], with_its_flags=True)
    assert "in the pack" in called("remove", change=planned_by, with_its_flags=True)["detail"]
    assert called("look_up", id="A")["cell"]["capacity_mah"] == 2000


def test_the_labels_of_thousands_of_picked_cells_fit_an_address():
    cellbench("import", BOX)
    picked = "\n".join(["101", *(f"Dell-{number}" for number in range(5000))])
    ((status, text),) = answers(("GET", "/files/cells.csv", {"params": {"picked": picked}}))
    assert status == 200 and text.count("\n") == 2


def test_what_is_next_names_a_pack_with_a_flagged_cell():
    cellbench("import", BOX)
    ids = [group["cells"] for group in called("plan", series=2, parallel=2)["groups"]]
    called("reserve", name="shed", groups=ids)
    assert "no check-up" in called("next_steps")["packs"][0]["reminders"][0]
    called("checkup", name="shed", volts=["3.9", "3,91"])
    called("edit", id=ids[0][0], changes=["flag=leaking"])
    (pack,) = called("next_steps")["packs"]
    assert (
        pack["dangers"] == [f"Cell {ids[0][0]} must not be used: leaking. Replace it."]
        and not pack["reminders"]
    )


def test_one_cell_of_another_chemistry_is_the_unfit_one_of_its_pack():
    cellbench("import", BOX)
    called("reserve", name="shed", groups=[["101", "102"], ["103", "104"]])
    called("edit", id="103", changes=["chemistry=lfp"])
    cells = [cell for group in called("pack", name="shed")["cells"] for cell in group]
    assert {cell["id"]: cell["unfit"] for cell in cells if cell["unfit"]} == {"103": "not Li-ion"}


def test_a_draft_shows_an_unfit_cell_that_cannot_be_reserved():
    cellbench("import", BOX)
    called("edit", id="101", changes=["flag=heater"])
    groups = [["101"], ["102"]]
    assert called("arrange", groups=groups, draft=True)["cells"][0][0]["unfit"] == "heater"
    assert "heater" in called("reserve", name="shed", groups=groups, draft=True)["detail"]
    called("reserve", name="shed", groups=[["103"], ["102"]])
    assert "heater" in called("arrange", name="shed", groups=groups, draft=True)["detail"]


def test_a_trail_follows_the_boards_clock_and_begins_again_with_each_program():
    trail, status = Trail(), "OK slot=1 mv=3700 ma=-900 temp_c=-0.5 id=7 program={} step={} step_s={}".format
    for step, step_s in [(1, s) for s in range(0, 3000, 3)] + [(2, 10)]:
        trail.hear(status("test", step, step_s), 0)
    trail.hear("OK slot=1 mv=37?0", 0)
    assert (
        trail.rows[0] == (0, 3.7, -0.9, -0.5) and trail.rows[-1][0] == 3007 and 200 <= len(trail.rows) <= 400
    )
    trail.hear(status("charge", 1, 5), 0)
    assert len(trail.rows) == 1


def test_a_label_for_a_phone_holds_a_link_to_its_cell(tmp_path):
    import segno

    (tmp_path / "list.csv").write_text("id,mah\nA/7,2000\n")
    cellbench("import", tmp_path / "list.csv")
    asked = [("GET", "/files/labels.html" + query, {}) for query in ("", "?for_a_phone=true")]
    for (_, page), text in zip(
        answers(*asked, lan_url="http://pc:1/"), ("A/7", "http://pc:1/#cell=A%2F7"), strict=True
    ):
        assert segno.make_qr(text, error="m", mask=0).svg_data_uri(border=2, omitsize=True) in page.replace(
            "&#39;", "'"
        )


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("min_mah", "2,000", 2000),
        ("min_mah", "1800 mAh", 1800),
        ("load_w", "10 W", 10),
        ("load_w", "2,125", 2.125),
        ("min_soh", "80 %", 80),
        ("max_mohm", "90 mΩ", 90),
    ],
)
def test_a_typed_number_is_read_as_it_is_meant(name, text, meant):
    assert Asked({name: text}).number(name, 0, 10**9) == meant
    with pytest.raises(Refusal, match="must be a number"):
        Asked({name: "2 Ah"}).number(name, 0, 10**9)
