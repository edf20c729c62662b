"""Other spellings of a table give its jobs, or a message that names the cause."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import shopsim
from tests.helpers import job
from tests.scenario.test_bad_input import assert_refused

CLEAN = """job,operation,machine,duration,due,weight
007,1,Säge,2.5,10,2
007,2,Mill,4,10,2
007,2,Lathe,1250,10,2
B,1,Mill,3,,
"""
JOBS = [
    job("007", {"Säge": 2.5}, {"Mill": 4, "Lathe": 1250}, due=10, weight=2),
    job("B", {"Mill": 3}),
]
HEAD = "job,operation,machine,duration"


@pytest.fixture
def read(tmp_path):
    def read(content, name="orders.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return shopsim.load(tmp_path / name, **options).document

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace("2.5", "2,5").replace("1250", "1.250"),
        CLEAN.replace("1250", '"1,250"'),
        CLEAN.replace("1250", "1 250"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Orders, week 12\n\nby job\n" + CLEAN.replace("\nB", "\n,,,\n\nB") + "Total,,,9,,\n",
        CLEAN.replace(",", " , "),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("007,2", ",2"),
        CLEAN.replace("B,1,Mill", "B,1,MILL "),
        CLEAN.replace(HEAD, "WORK ORDER,Op No.,Work Center,processing_time"),
        CLEAN.replace("due,", "Due Date,").replace("job", "JobID"),
        "machine,duration,operation,job,weight,due\nMill,4,10,007,,\nLathe,1250,10,007,2,\n"
        "Säge,2.5,9,007,,10\nMill,3,1,B,,\n",
        CLEAN.replace("007,1", "007,saw").replace("007,2", "007,finish"),
        "job,op,Säge,Mill,Lathe,due,weight\n007,1,2.5,0,,10,2\n007,2,-,4,1250,,\nB,1,,3,,,\n",
        "job;routing;due;weight\n007;Säge[2,5] -> Mill[4] | Lathe[1250];10;2\nB;Mill (3);;\n",
    ],
)
def test_spellings(read, content):
    jobs = read(content)["jobs"]
    labels = [operation.pop("label", None) for each in jobs for operation in each["operations"]]
    assert jobs == JOBS
    assert labels in ([None] * 3, ["9", "10", None], ["saw", "finish", None])


def test_a_table_in_a_text_file_is_no_instance(read):
    assert read(CLEAN.replace(",", "\t"), "orders.txt")["jobs"] == JOBS


def test_a_heading_can_be_mapped_either_way_round(read):
    odd = CLEAN.replace("duration", "Std").replace("machine", "Anlage")
    assert read(odd, columns={"duration": "std", "Anlage": "machine"})["jobs"] == JOBS


@pytest.mark.parametrize(
    ("heading", "cell", "unit", "expected"),
    [
        ("duration", "1:30", None, ("minutes", 90)),
        ("duration", "1:30", "hours", ("hours", 1.5)),
        ("duration (mm:ss)", "1:30", None, ("minutes", 1.5)),
        ("Run time (h)", "2", "minutes", ("minutes", 120)),
        ("duration_min", "2", None, ("minutes", 2)),
        ("Hours", "2", None, ("hours", 2)),
        ("duration", "1h 15m", None, ("minutes", 75)),
    ],
)
def test_units(read, heading, cell, unit, expected):
    found = read(f"job,machine,{heading}\nA,M,{cell}", overrides=unit and {"time_unit": unit})
    assert (found["time_unit"], found["jobs"][0]["operations"][0]["times"]["M"]) == expected


def test_a_quantity_multiplies_only_on_request(read):
    text = "job,machine,duration,Qty\nA,M,2,10"
    with pytest.warns(shopsim.ShopsimWarning, match="--column quantity=Qty"):
        assert read(text)["jobs"] == [job("A", {"M": 2})]
    assert read(text, columns={"quantity": "Qty"})["jobs"] == [job("A", {"M": 20})]


@pytest.mark.parametrize(
    ("release", "due", "dates"),
    [
        ("2027-01-04 14:30", "2027-01-13", None),
        ("2027-01-04T14:30:00Z", "2027-01-13 00:00:00", None),
        ("04/01/2027 14:30", "13/01/2027", None),
        ("1/4/27 2:30 PM", "1/13/27", None),
        ("4.1.2027 14:30", "13.1.2027", None),
        ("4 Jan 2027 14:30", '"January 13, 2027"', None),
        ("2027/01/04 14:30:00.000", "20270113", None),
        ("46391.6041667", "46400", "excel"),
    ],
)
def test_dates(read, release, due, dates):
    found = read(f"job,machine,minutes,release,due date\nA,M,5,{release},{due}", dates=dates)
    assert found["start"] == found["jobs"][0]["release"] == datetime(2027, 1, 4, 14, 30)
    assert found["jobs"][0]["due"] == date(2027, 1, 13)


def test_a_workbook_with_two_sheets_and_typed_cells(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        Notes=[["Ask in the office"], ["before changing"]],
        Orders=[
            ["Open orders"],
            [],
            ["Order", "Part", "Released", "Due"],
            [1001, "007", datetime(2027, 1, 4, 6), date(2027, 1, 4)],
            [1002, "007", datetime(2027, 1, 5), None],
        ],
        Routings=[
            ["Part", "Op", "Machine", "Time"],
            ["007", 20, "Mill", timedelta(hours=26)],
            ["007", 10, 5, time(1, 30)],
            ["008", 10, "Unused", time(1, 30)],
        ],
    )
    result = shopsim.run(path, "fifo")
    assert list(result.schedule.machine) == ["5", "Mill"] * 2
    assert list(result.jobs.job) == ["1001", "1002"]
    assert list(result.jobs.release) == [0, 18 * 60]
    assert result.jobs.tardiness[0] == 90 + 26 * 60 - 18 * 60  # due when its day ends


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=1+1", "#UNCALCULATED")])
def test_a_formula_without_a_value_is_no_empty_cell(cli, cell, shown):
    workbook("a.xlsx", Jobs=[["job", "machine", "duration", "due"], ["A", "M", 1, cell]])
    assert_refused(cli("run", "a.xlsx"), "row 2", shown)


def test_a_stray_cell_cannot_exhaust_the_memory(cli):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save("a.xlsx")
    assert_refused(cli("run", "a.xlsx"), "limit")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD}\nA,1,M,-1", ["line 2", "'duration'", "negative"]),
        (f"{HEAD}\nA,1,M,nan", ["line 2", "not a number"]),
        (f"{HEAD}\nA,1,M,", ["line 2", "missing"]),
        (f"{HEAD}\nA,1,,3", ["line 2", "no machine"]),
        (f"{HEAD}\nA,1,M,2,5", ["line 2", "more cells"]),
        (f"{HEAD}\nA,1,M,2\nA,1,m,3", ["line 3", "twice"]),
        (f'{HEAD}\nA,1,"M,2\nB,1,M,3', ["line 2", "quote"]),
        (f'{HEAD}\nA,1,M,"1,250"', ["line 2", "--decimal"]),
        (f"{HEAD},due\nA,1,M,1,5\nA,2,M,1,6", ["line 3", "another due"]),
        (f"{HEAD},duration\nA,1,M,1,5", ["two columns"]),
        (f"{HEAD},release\nA,1,M,1:00,01/02/2027", ["line 2", "--dates dmy"]),
        (f"{HEAD},release\nA,1,M,1:00,31/02/2027", ["line 2", "no date"]),
        (f"{HEAD},release\nA,1,M,1:00,Jan 2027", ["line 2", "no whole date"]),
        (f"{HEAD},due date\nA,1,M,1,46400", ["--dates excel"]),
        (f"{HEAD},release\nA,1,M,1,2027-01-04", ["line 2", "time_unit"]),
        (f"{HEAD},due\nA,1,M,1:00,2027-01-04", ["--set start="]),
        ("job,op,Kiste,Std\nA,1,101,3", ["--column machine=", "--format matrix"]),
        ("job,op,M1,M2\nA,1,0,0", ["line 2", "no machine"]),
        ("job,routing\nA,M1[3] -> M2", ["line 2", "cannot read 'M2'"]),
        ("job,due\nA,3", ["routings"]),
        (f"{HEAD}\nA,1,#N/A,3", ["line 2, column 'machine'", "Mend the formula"]),
        (f"{HEAD}\nA,1,M,3\n#REF!,2,M,3", ["line 3, column 'job'", "Mend the formula"]),
        (HEAD, ["no rows"]),
    ],
)
def test_what_cannot_be_read_is_named(cli, text, words):
    Path("a.csv").write_text(text)
    assert_refused(cli("run", "a.csv"), "a.csv", *words)


def test_the_reading_is_told(cli):
    Path("a.csv").write_text("Order;Resource;Run time;Colour\nA;M;1,5;red")
    told = cli("run", "a.csv", "--agent", "spt").err
    assert "job from 'Order', machine from 'Resource', duration from 'Run time'" in told
    assert "Not used: 'Colour'" in told and "decimal comma" in told


def test_an_order_without_a_routing_is_not_dropped(cli):
    Path("ops.csv").write_text(f"{HEAD}\n007,1,M,3")
    Path("jobs.csv").write_text("job,due\n07,3")
    assert_refused(cli("run", "ops.csv", "jobs.csv"), "jobs.csv: line 2", "'007'")


def test_a_scenario_adds_to_its_tables(tmp_path):
    (tmp_path / "orders.csv").write_text("job,machine,Std\nA,Saw,2\nB,Saw,2\nB,Mill,1")
    (tmp_path / "shop.toml").write_text("""
        time_unit = "hours"
        shifts = "08:00-16:00"
        tables = { files = "orders.csv", columns = { duration = "Std" } }
        machines = [{ name = "Saw", count = 2 }]
    """)
    shop = shopsim.load(tmp_path / "shop.toml", overrides={"machines.Mill.outages": [[0, 12]]})
    assert list(shopsim.run(shop, "fifo", out=tmp_path / "out").jobs.completion) == [10, 13]
    assert "orders.csv" not in (tmp_path / "out/events.jsonl").read_text()


def test_a_table_may_spell_a_work_centre_in_another_case(tmp_path):
    rows = "A,1,MILL,3\nB,1,mill,3\nC,1,MILL 3,3\n"
    (tmp_path / "orders.csv").write_text(f"job,operation,machine,duration\n{rows}")
    (tmp_path / "shop.toml").write_text(
        'tables = "orders.csv"\n[[machines]]\nname = "Mill"\ncount = 3'
    )
    schedule = shopsim.run(tmp_path / "shop.toml", "fifo").schedule
    assert schedule.machine.tolist() == ["Mill 1", "Mill 2", "Mill 3"]
