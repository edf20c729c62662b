"""Sheets that describe the shop, and the template that starts them."""

import json
import math
import random
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import shopsim
from shopsim.api.import_files import variability_of
from shopsim.model.errors import InputError, ShopsimWarning
from shopsim.scenario.loading.rereading import shops_to_compare
from tests.helpers import TESTS

pytestmark = pytest.mark.filterwarnings("error::shopsim.model.errors.ShopsimWarning")

NOW = "2027-03-22 06:00"
ORDERS = (
    "job,family,machine,duration (h),due\nA,Shaft,SAW,1,2027-03-23\nB,Bush,LATHE,2,2027-03-24\n"
)
TWIN = """
time_unit = "hours"
shifts = ["Mon-Fri 06:00-14:30", "Sat 22:00-06:00"]
holidays = [[2027-03-26, 2027-03-29]]
setup_matrix = { Shaft = { Bush = "45 min" } }
variability = { distribution = "lognormal", mean = 1, sd = 0.2 }
[[machines]]
name = "Saw"
breaks = ["09:00-09:15", "Mon-Fri 12:00-12:30"]
outages = [[0, 2027-03-22T12:00:00]]
setup = 0.125
initial_family = "Bush"
[[machines]]
name = "Lathe"
count = 2
shifts = ["Mon,Wed 06:00-24:00"]
failures = { mtbf = 200, mttr = "1:30" }
maintenance = [2027-03-24]
setup_matrix = { Shaft = { Bush = "45 min" }, Bush = { Shaft = 1 } }
"""
SHEETS = {
    "Machines": [
        ["Work center", "Number of machines", "Breaks", "MTBF (h)", "MTTR", "Variability"],
        ["(all)", None, None, None, None, 0.2],
        ["Saw", 1, "9:00-9:15; Mo-Fr 12:00-12:30", None, None, None, "7.5 min", "bush"],
        ["Lathe", 2, None, 200, time(1, 30)],
    ],
    "Schichten": [
        ["Arbeitsplatz", "Tage", "Von", "Bis"],
        [None, "Mo-Fr", time(6), "14:30"],
        [None, "Samstag", 22, 6],
        ["LATHE", "Mo, Mi", "06:00", timedelta(days=1)],
    ],
    "Holidays": [
        ["Name", "Machine", "From", "To"],
        ["Easter", None, date(2027, 3, 26), "29.03.2027"],
        ["Service", "lathe", date(2027, 3, 24)],
    ],
    "Tabelle4": [
        ["Machine", "From family", "To family", "Time (min)"],
        [None, "shaft", "BUSH", 45],
        ["Lathe", "Bush", "Shaft", "1 h"],
    ],
}
SHEETS["Machines"][0] += ["Changeover time", "Set up for", "Down until"]
SHEETS["Machines"][2] += [datetime(2027, 3, 22, 12)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("orders.csv", ORDERS)


def write(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def workbook(sheets, name="shop.xlsx"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def shop(*sources):
    scenario = shopsim.load(*sources, now=NOW)
    return scenario.shop.machines, scenario.outages, list(scenario.listed_names)


def test_a_workbook_equals_its_twin():
    twin = shop(write("shop.toml", TWIN), "orders.csv")
    assert shop(workbook(SHEETS), "orders.csv") == shop("orders.csv", "shop.xlsx") == twin
    together = SHEETS | {"Orders": [line.split(",") for line in ORDERS.splitlines()]}
    assert shop(workbook(together)) == twin


@pytest.mark.parametrize(
    "sources", [["shop.toml"], ["shop.toml", "orders.csv"], ["shop.xlsx", "orders.csv"]]
)
def test_a_template_keeps_the_shop(cli, sources):
    write("shop.toml", TWIN), workbook(SHEETS)
    reply = cli("template", *sources, "--out", "new.xlsx", "--now", NOW)
    assert reply.status == 0 and "Warning" not in reply.err, reply.err
    assert shop("new.xlsx", "orders.csv") == shop("shop.toml", "orders.csv")


STAFFED = """
time_unit = "hours"
machines = [{ name = "Saw", batch = 3 }, { name = "Lathe", count = 2 }]
tools = [{ name = "Jig", count = 2 }]
workers = [
    { name = "Ann", count = 2, machines = ["Saw", "Lathe"], shifts = ["Mon-Fri 06:00-14:00"] },
    { name = "Bo", machines = ["Lathe"], during = "setup" },
]
"""
STAFF_SHEETS = {
    "Machines": [["Machine", "Count", "Jobs at once"], ["Saw", 1, 3], ["Lathe", 2]],
    "Workers": [
        ["Worker", "Count", "Machines", "During", "Shifts"],
        ["Ann", 2, "saw; LATHE", None, "Mo-Fr 6:00-14:00"],
        ["Bo", None, "Lathe", "Setup only"],
    ],
    "Werkzeuge": [["Werkzeug", "Anzahl"], ["Jig", 2]],
}


def test_workers_tools_and_batches_come_from_sheets_and_stay_in_a_template(cli):
    def resources(source):
        found = shopsim.load(source, "orders.csv", now=NOW).shop
        return found.machines, found.workers, found.tools

    twin = resources(write("shop.toml", STAFFED))
    assert [each.name for each in twin[1]] == ["Ann 1", "Ann 2", "Bo"]
    assert resources(workbook(STAFF_SHEETS)) == twin
    reply = cli("template", "shop.toml", "orders.csv", "--out", "new.xlsx", "--now", NOW)
    assert reply.status == 0 and resources("new.xlsx") == twin


def test_a_template_as_written_changes_nothing(cli):
    text = (TESTS.parent / "docs/examples/export.csv").read_text("utf-8")
    export = write("export.csv", text.replace("On hold", "Open"))
    assert cli("template", export, "--out", "shop.xlsx").status == 0
    assert shop("shop.xlsx", export) == shop(export)


def test_an_empty_template_needs_orders_and_takes_them(cli):
    assert cli("template", "--out", "shop.xlsx").status == 0
    with pytest.raises(InputError, match="there are no orders"):
        shopsim.load("shop.xlsx")
    book = openpyxl.load_workbook("shop.xlsx")
    book["Orders"].append(["R", "Shaft", 10, "Saw", 30, 45, date(2027, 3, 26), 2, "open"])
    book.save("shop.xlsx")
    (job,) = shopsim.load("shop.xlsx", now=NOW).document["jobs"]
    assert job["operations"][0]["times"] == {"Saw": 45}
    assert shop("shop.xlsx", "orders.csv")[2] == ["R", "A", "B"]


def test_options_become_settings(cli):
    write("odd.csv", "job,machine,Norm,status,priority\nA,Saw,3,F,1\nB,Saw,4,open,1\n")
    options = "--column duration=Norm --status done=F --priority lowest-first --set time_unit=h"
    assert cli("template", "odd.csv", "--out", "shop.xlsx", *options.split()).status == 0
    scenario = shopsim.load("shop.xlsx", "odd.csv")
    assert (list(scenario.listed_names), scenario.shop.clock.unit) == (["B"], "hours")


def test_names_stay_text(cli):
    names = ["=1+1", "007", "http://example.com"]
    write("odd.csv", "job,machine,duration\n" + "".join(f"A,{name},1\n" for name in names))
    assert cli("template", "odd.csv", "--out", "shop.xlsx").status == 0
    cells = openpyxl.load_workbook("shop.xlsx")["Machines"]["A"][1:]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(n, "s", None) for n in names]
    assert [each.name for each in shopsim.load("shop.xlsx", "odd.csv").shop.machines] == names


def test_a_template_replaces_nothing_unasked(cli):
    before = Path(workbook(SHEETS)).read_bytes()
    assert "--force" in cli("template", "--out", "shop.xlsx").err
    assert "is read" in cli("template", ".", "--out", "shop.xlsx", "--force").err
    assert Path("shop.xlsx").read_bytes() == before


def test_a_template_says_what_it_cannot_hold(cli):
    write("shop.toml", 'on_failure = "restart"\nmachines = [{ name = "Saw" }]')
    assert "no place for on_failure" in cli("template", "shop.toml", "--out", "shop.xlsx").err


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m", "machine,count\nSaw,1.5", "column 'count': 1.5 is no number of machines"),
        ("m", "machine,count\nSaw,1\nSAW,2", "line 3, column 'machine': 'SAW' is also at"),
        ("m", "machine,count\nSaw,2\nSaw 2,1", "is one of the machines at"),
        ("m", "machine,count\n,2", "needs a name"),
        ("m", "machine,mtbf,mttr\nSaw,40,2 h", "column 'mtbf': 40 has no unit"),
        ("m", "machine,mtbf,mttr\nSaw,40 h,", "need both"),
        ("m", "machine,mtbf,mttr\nSaw,#N/A,1 h", "spreadsheet's error"),
        ("m", "machine,variability\nSaw,1.5", "two readings"),
        ("m", "machine,down until\nSaw,soon", "column 'down until': 'soon' is no date"),
        ("m", "machine,shifts\nSaw,early", "column 'shifts': cannot read"),
        ("m", "machine,shifts,breaks\nSaw,6-14,6-14", "line 2: Saw: the breaks leave no time"),
        ("s", "days,from,to\nMon-Fry,6:00,14:00", "column 'days'"),
        ("s", "days,from,to\nMon,6:00,25:00", "column 'to'"),
        ("s", "machine,days,from,to\nLath,Mon,6:00,14:00", "Did you mean 'LATHE'"),
        ("holidays", "from,to\n2027-04-02,2027-04-01", "must end after"),
        ("holidays", "date\n01/04/2027", "--dates dmy"),
        ("setups", "from,to,time\nShaft,,1 h", "column 'to': it is empty"),
        ("o", "setting,value\npriority,lowest", "column 'value': unknown choice"),
        ("o", "setting,value\nprority,lowest-first", "Did you mean 'priority'"),
    ],
)
def test_bad_cells_are_placed(name, text, message):
    with pytest.raises(InputError, match=f"^{name}.csv: line [23]") as error:
        shop(write(f"{name}.csv", text), "orders.csv")
    assert message in str(error.value)


def test_real_times_need_orders_with_a_unit():
    files = write("m.csv", "machine,shifts\nSaw,6-14"), write("o.csv", "job,machine,time\nA,Saw,1")
    with pytest.raises(InputError, match="--set time_unit=minutes"):
        shopsim.load(*files)
    assert shopsim.load(*files, overrides={"time_unit": "minutes"}).shop.machines[0].calendar


def test_a_machine_that_is_back_is_not_down():
    assert shop(write("m.csv", "machine,down until\nSaw,2027-03-21"), "orders.csv")[1] == [[], []]


def test_a_scenario_file_wins():
    write("shop.toml", 'machines = [{ name = "Lathe", count = 3 }]')
    write("m.csv", "machine,count,changeover\nLATHE,2,1 h")
    with pytest.warns(ShopsimWarning, match="shop.toml wins: count of Lathe"):
        document = shopsim.load("shop.toml", "m.csv", "orders.csv", now=NOW).document
    assert document["machines"][0] == {"name": "Lathe", "count": 3, "setup": 1}


def test_orders_are_not_taken_for_the_shop():
    write("machines.csv", "job,machine,count,duration\nA,Saw,2,3")
    assert shopsim.load("machines.csv").document["machines"] == [{"name": "Saw"}]


def test_in_a_comparison_the_shop_takes_the_tables_after_it():
    one, other = workbook(SHEETS), write("m.csv", "machine,count\nSaw,2")
    shops = [["orders.csv"], [one, "orders.csv"], [other, "orders.csv"], ["tiny"]]
    assert shops_to_compare([source for each in shops for source in each]) == shops


def log(orders, sd=0.25):
    draw, lines = random.Random(1), ["case,product,activity,resource,start,end,qty"]
    for number in range(orders):
        start, pieces = datetime(2027, 1, 4) + timedelta(days=number), draw.randint(5, 50)
        factor = draw.lognormvariate(0, math.sqrt(math.log1p(sd**2)))
        end = start + timedelta(seconds=round(pieces * (60 + 200 * (number % 3)) * factor))
        lines.append(f"C{number},P{number % 3},Turn,Lathe,{start},{end},{pieces}")
    return write("log.csv", "\n".join(lines))


@pytest.mark.parametrize(("orders", "sd"), [(400, pytest.approx(0.25, abs=0.02)), (10, None)])
def test_a_log_shows_how_much_times_vary(orders, sd):
    found = variability_of(shopsim.load(log(orders)), ["log.csv"], {})
    assert (found.sd, found.per_piece, found.groups) == (sd, "qty", 3)


def test_the_variability_can_be_copied(cli):
    reply = cli("import", log(40), "--out", "plant.toml", "--json")
    found = json.loads(reply.out)["variability"]
    assert "variability" not in shopsim.load("plant.toml").document
    assert found["scenario"] in cli("import", "log.csv", "--out", "again.toml").out
    sheet = write("m.csv", f"machine,variability\n(all),{found['workbook']}")
    assert shop(sheet, "orders.csv") == shop(write("v.toml", found["scenario"]), "orders.csv")
