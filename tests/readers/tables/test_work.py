"""How rows become the work that is left."""

from datetime import date, datetime

import pytest

from shopsim.readers.tables.cells.time_units import Basis
from shopsim.readers.tables.columns.headings import meaning_of, measure_of
from tests.helpers import job


def step(times, **keys):
    return {"times": times, **keys}


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("JobOper_OprSeq", "operation"),
        ("EstSetHours", "setup"),
        ("Machine Hours", "duration"),
        ("time_in_mins", "duration"),
        ("Operations/Work Center", "machine"),
        ("Date Due", "due"),
        ("Job Due Date", "due"),
        ("Qty (done)", "done"),
        ("Ruestzeit", "setup"),
        ("Rem_Run_Hrs", "remaining"),
        ("% Complete", "percent_done"),
        ("Planned Start", None),
        ("Actual Hours", None),
        ("Rate ($/h)", None),
        ("Hour Rate", None),
        ("Weight (kg)", None),
        ("Min Qty", None),
        ("Qty per unit", None),
        ("Machine Status", None),
    ],
)
def test_headings(heading, role):
    meaning = meaning_of(heading, {})
    assert (meaning and meaning.role) == role


@pytest.mark.parametrize(
    ("heading", "measure"),
    [
        ("Run Rate (Min/Unit)", ("minutes", Basis.PIECE, 1)),
        ("Std/100 Stk", ("hours", Basis.PIECE, 100)),
        ("Parts per minute", ("minutes", Basis.RATE, 1)),
        ("Run time (std)", (None, None, 1)),
        ("Hours per lot", ("hours", Basis.LOT, 1)),
        ("Total Cycle Time (min)", ("minutes", Basis.LOT, 1)),
        ("单件工时(分钟)", ("minutes", Basis.PIECE, 1)),
    ],
)
def test_measures(heading, measure):
    assert measure_of(heading) == measure


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Qty,Run,Run_Method", "10,3,Min/Part", 30),
        ("Qty,Run,Run_Method", "10,20,Parts/Hr", 30),
        ("Qty,Run,Run_Method", "10,0.5,FixedHrs", 30),
        ("Qty,Time", "10 pcs,3 min/pc", 30),
        ("Qty,Machine time,Unit,Base quantity", "50,1,H,100", 30),
        ("Qty,Total min,Qty Done", "10,40,2.5", 30),
        ("Qty,Run,StdFormat", "10,3,MP", 30),
        ("Setup Hrs,Run Hrs,Rem_Total_Hrs", "0.25,0.25,0.5", 30),
        ("Open Qty,min/pc", "10,3", 30),
        ("Minutes,% Complete", "40,25%", 30),
        ("Hours,Hours Left", "8,0.5", 30),
        ("Remaining Hours", "0.5", 30),
    ],
)
def test_ways_to_state_half_an_hour(read, headings, cells, expected):
    found = read(f"Job,Machine,{headings}\nA,M,{cells}", overrides={"time_unit": "minutes"})
    assert found == ([job("A", {"M": expected})], "")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("OpComplete", ("TRUE", "FALSE")),
        ("Done", ("x", "")),
        ("Completed", ("1", "0")),
        ("Actual End", ("2027-01-04", "")),
        ("Completed", ("2027-01-04", "")),
        ("Cancelled", ("Yes", "No")),
        ("Current Op", ("2", "2")),
        ("Status", ("FREI LÖVM", "FREI")),
        ("Time Left", ("0", "")),
        ("Status", ("Cancelled", "Not started")),
    ],
)
def test_ways_to_say_that_a_step_is_over(read, heading, cells):
    found = read(f"Job,Op,Machine,Time,{heading}\nA,1,M,8,{cells[0]}\nA,2,M,1,{cells[1]}")
    assert found == ([job("A", step({"M": 1}, label="2"))], "")


def test_orders_on_hold_are_listed_and_closed_ones_need_no_routing(read):
    orders = "Order,Part,Status\nA,P,Open\nB,P,On Hold\nC,Old,Closed"
    jobs, warned = read(orders, "Part,Machine,Time\nP,M,1")
    assert jobs == [job("A", {"M": 1}, family="P")] and "on hold: B" in warned


def test_a_status_in_every_row_of_an_order_is_the_orders(read):
    jobs, warned = read("Job,Op,Machine,Time,Setup,Status\nA,1,M,2,1,Started\nA,2,N,3,0,Started")
    assert jobs == [job("A", step({"M": 2}, setup=1), {"N": 3})] and "at which step" in warned


def test_only_the_first_step_can_run(read):
    rows = "A,1,M,2,1,Open\nA,2,N,3,1,Running"
    jobs, warned = read(f"Job,Op,Machine,Time,Setup,Status\n{rows}")
    assert jobs == [job("A", step({"M": 2}, setup=1), step({"N": 3}, setup=1))]
    assert "A step 2" in warned


def test_alternatives_have_their_own_setups_until_one_runs(read):
    text = "Job,Op,Machine,Time,Setup,Status,Time left\nA,1,M,2,1,,\nA,1,N,3,5,{}"
    both = step({"M": 2, "N": 3}, setup={"M": 1, "N": 5})
    assert read(text.format(",")) == ([job("A", both)], "")
    assert read(text.format("Running,1")) == ([job("A", step({"N": 1}, running=True))], "")


@pytest.mark.parametrize(
    ("cell", "time", "times"),
    [
        ("\"['M 1', 'Saw']\"", "4", {"M 1": 4, "Saw": 4}),
        ("M1/M2", "4/5", {"M1": 4, "M2": 5}),
        ("Saw|Mill", "4", {"Saw": 4, "Mill": 4}),
        ("M1 or M2", "4", {"M1": 4, "M2": 4}),
        ("[Lathe 1]", "4", {"Lathe 1": 4}),
        ("Lathe 1", "4", {"Lathe 1": 4}),
    ],
)
def test_machine_lists(read, cell, time, times):
    assert read(f"job,machine,time\nA,{cell},{time}") == ([job("A", times)], "")


def test_a_vendor_beside_a_machine_only_sells_the_material(read):
    rows = "A,1,Saw,2,Steelco,9\nA,2,Saw,1,,\nA,3,OUTSIDE,0,Plater,2"
    found = read(f"Job,Op,Machine,Hours,Vendor,Lead time (days)\n{rows}")
    (operations,) = [each["operations"] for each in found[0]]
    assert operations == [
        step({"Saw": 2}),
        step({"Saw": 1}),
        {"lead_time": 48, "supplier": "Plater"},
    ]


def test_an_earliest_start_of_a_later_step_is_no_release(read):
    text = "Job,Op,Machine,Hours,Earliest start\nA,1,M,2,\nA,2,M,1,3 März 2027"
    later = step({"M": 1}, not_before=date(2027, 3, 3))
    assert read(text, now="1.3.2027") == ([job("A", {"M": 2}, later)], "")


@pytest.mark.parametrize("cell", ["00.00.0000", "1900-01-01", "31.12.2099", "99991231", "0"])
def test_placeholder_dates(read, cell):
    jobs, _ = read(f"Job,Machine,Hours,Due\nA,M,1,{cell}\nB,M,1,2027-03-04", now="2027-03-01")
    assert [each.get("due") for each in jobs] == [None, date(2027, 3, 4)]


@pytest.mark.parametrize(
    ("heading", "cells", "weights"),
    [
        ("Priority", "Low Urgent Normal", [1, 4, 2]),
        ("Priority", "C A B", [1, 3, 2]),
        ("Priority (1=high)", "9 1 5", [1, 3, 2]),
    ],
)
def test_priorities_that_explain_themselves(read, heading, cells, weights):
    rows = "\n".join(f"J{n},M,1,{cell}" for n, cell in enumerate(cells.split()))
    jobs, warned = read(f"job,machine,time,{heading}\n{rows}")
    assert ([each["weight"] for each in jobs], warned) == (weights, "")


@pytest.mark.parametrize("heading", ["Scrap Qty", "Setup Code", "Material Status"])
def test_an_unused_column_that_may_matter_gets_a_warning(read, heading):
    text = f"job,machine,time,{heading},Colour\nA,M,1,3,red"
    jobs, warned = read(text)
    assert jobs == [job("A", {"M": 1})] and heading in warned and "Colour" not in warned


def test_a_tidy_table_runs_though_a_further_column_is_unreadable(read):
    jobs, warned = read("job,machine,time,setup\nA,M,1,jig 4")
    assert jobs == [job("A", {"M": 1})] and "'jig 4' is not a number" in warned


def test_the_unit_of_a_quantity_is_not_that_of_the_time(read):
    jobs, _ = read("job,machine,duration,qty,UoM\nA,M,30,5,Hours\nB,M,20,5,Units")
    assert jobs == [job("A", {"M": 30}), job("B", {"M": 20})]


def test_a_table_that_is_left_out_is_warned_of(read):
    _, warned = read("job,machine,time\nA,M,1", "Work center,Cost center\nM,2")
    assert "1.csv is left out" in warned


def test_a_sequence_that_never_changes_numbers_no_steps(read):
    jobs, _ = read("Order,Sequence,Activity,Work center,Time\nA,0,0020,N,2\nA,0,0010,M,1")
    assert jobs == [job("A", step({"M": 1}, label="0010"), step({"N": 2}, label="0020"))]


@pytest.mark.parametrize(
    "text",
    [
        "Job,OpCode,OprSeq,Machine,Time\nA,MIL,20,N,2\nA,MIL,10,M,1\nA,PNT,30,M,3",
        "Job,Op,Machine,Time\nA,1.10,M,3\nA,1.1,M,1\nA,1.2,N,2",
        "Order,Work Center,Machine,Unit\nA,M,1,MIN\nA,N,2,MIN\nA,M,3,MIN",
        "production_id,workcenter_id,duration_expected,duration\nA,M,1,0\nA,N,2,0\nA,M,3,0",
        "Reference,Product,Work Center,Time\nA,Chair,M,1\n,,N,2\n,,M,3",
    ],
)
def test_the_right_one_of_two_columns_is_read(read, text):
    ((found,), _) = read(text)
    assert found["name"] == "A"
    assert [each["times"] for each in found["operations"]] == [{"M": 1}, {"N": 2}, {"M": 3}]


def test_odoos_work_orders_are_steps(read):
    text = "Work Order,Manufacturing Order,Work Center,Expected Duration\nCut,MO1,M,1\nFit,MO1,N,2"
    assert read(text)[0] == [job("MO1", step({"M": 1}, label="Cut"), step({"N": 2}, label="Fit"))]


def test_tables_are_joined_by_their_values(read):
    orders, routings = (
        "Order,Plant,Zeichnung\nA,1,x\nB,1,y",
        "Plant,Plan,Machine,Time\n1,x,M,1\n1,y,M,2",
    )
    jobs, _ = read(orders, routings)
    assert jobs == [job("A", {"M": 1}, family="x"), job("B", {"M": 2}, family="y")]


def test_numbered_columns_are_steps(read):
    text = "Job,Machine 1,Time 1,Machine 2,Time 2\nA,M,1,N,2\nB,N,3,,"
    assert read(text) == ([job("A", {"M": 1}, {"N": 2}), job("B", {"N": 3})], "")


def test_predecessors_that_form_a_chain_are_no_cause_for_doubt(read):
    text = "job,op,machine,time,predecessor\nA,1,M,1,\nA,2,N,2,1\nA,3,M,1,{}"
    assert read(text.format(2))[1] == ""
    assert "do not lead to one last step" in read(text.format(1))[1]


@pytest.mark.parametrize(
    "log",
    [
        "case:concept:name,concept:name,org:resource,start_timestamp,time:timestamp\n"
        "A,Cut,Saw,2027-01-04T23:30:00+01:00,2027-01-05T00:15:00+01:00",
        "case:concept:name,concept:name,org:resource,lifecycle:transition,time:timestamp\n"
        "A,Cut,Saw,start,2027-01-04 23:30\nA,Cut,Saw,complete,2027-01-05 00:15",
        "Order,Machine,Date,Start,End\nA,Saw,2027-01-04,23:30,00:15",
    ],
)
def test_layouts_of_a_log(read, log):
    assert read(log) == ([job("A", {"Saw": 45}, release=datetime(2027, 1, 4, 23, 30))], "")
