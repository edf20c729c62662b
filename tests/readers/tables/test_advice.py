"""Where a table is unclear, the option that the message suggests gives the right result."""

import json
import re
import shlex
from pathlib import Path

import pytest

OPTION = r"""--[a-z-]+ (?:\w+=)?(?:"[^"]*"|[^\s;]*[^\s;.,])?"""

# The tables, whether the run stops, which of the suggested options to take, and the right result.
CASES = {
    "a time that may be per piece": (
        ["Job,Machine,Run Time,Order Qty\nA,M,2,10"],
        False,
        "--column quantity",
        {"makespan": 20},
    ),
    "a time per piece with no quantity": (
        ["Auftrag,Anlage,Stückzeit\nA,M,2"],
        True,
        "--column total",
        {"makespan": 2},
    ),
    "a setup with no unit": (
        ["Job,Machine,Setup,Run Hours\nA,M,30,2"],
        False,
        "--unit setup=minutes",
        {"makespan": 2.5},
    ),
    "the same under other headings": (
        ["OF,Poste,Réglage,Durée (h)\nA,M,30,2"],
        True,
        "--unit setup=minutes",
        {"makespan": 2.5},
    ),
    "a total that may hold the setup": (
        ["Job,Machine,Setup Hrs,Total Hrs\nA,M,1,3"],
        False,
        "--column setup=",
        {"makespan": 3},
    ),
    "what remains, of time or of pieces": (
        ["Job,Machine,Qty,min/pc,Remaining\nA,M,10,2,4"],
        False,
        "--column pieces_left",
        {"makespan": 8},
    ),
    "a due date for each step": (
        ["Job,Op,Machine,Time,Due\nA,1,M,4,1\nA,2,M,4,6"],
        True,
        "--column step_due",
        {"max_tardiness": 2},
    ),
    "a release for each step": (
        ["Job,Op,Machine,Time,Release\nA,1,M,4,1\nA,2,M,4,16"],
        True,
        "--column not_before",
        {"makespan": 20},
    ),
    "an order of two parts": (
        ["Order,Part,Op,Machine,Time\n7,Axle,10,M,4\n7,Hub,10,N,3"],
        True,
        "--column job",
        {"jobs_finished": 2, "makespan": 4},
    ),
    "a supplier as a work centre": (
        ["Job,Op,Machine,Hours,Vendor\nA,1,Zinc,9,Ace\nB,1,Zinc,9,Ace\nB,2,M,1,"],
        False,
        "--outside",
        {"makespan": 10},
    ),
    "a list with a slash": (
        ["Job,Machine,Time\nA,Okuma/Mazak,4\nB,Okuma/Mazak,4"],
        False,
        "--machine-separator",
        {"mean_workload": 4},
    ),
    "due dates under another heading": (
        ["Job,Machine,Hours,Release,ETD\nA,M,30,2027-01-04,2027-01-04"],
        False,
        "--column due",
        {"max_tardiness": 6},
    ),
    "an export of some day": (
        ["Open orders as of 22/03/2027\nJob,Machine,Hours,Due\nA,M,30,2027-03-22"],
        True,
        "--now",
        {"max_tardiness": 6},
    ),
    "subassemblies": (
        ["JobNum,AssemblySeq,OprSeq,ResourceGrpID,EstProdHours\nA,0,10,M,2\nA,1,10,N,3"],
        True,
        "--column job",
        {"jobs_finished": 2, "makespan": 3},
    ),
    "a flow shop": (
        ["Job,Saw,Mill,Due\nA,1,2,9\nB,4,,9"],
        True,
        "--format flow",
        {"makespan": 5, "mean_workload": 3.5},
    ),
    "two ways to join": (
        ["Order,Old,New\nA,x,y\nB,y,y", "Plan,Machine,Time\nx,M,1\ny,M,10"],
        True,
        "--column product=(New|Plan)",
        {"makespan": 20},
    ),
    "planned dates without times": (
        ["Job,Machine,Start,End,Status\nA,M,2027-01-04 08:00,2027-01-04 09:00,Open"],
        True,
        "--format log",
        {"mean_flow_time": 60},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_following_the_advice(cli, case):
    tables, stops, wanted, measures = CASES[case]
    files = [f"{number}.csv" for number in range(len(tables))]
    for file, text in zip(files, tables, strict=True):
        Path(file).write_text(text, "utf-8")
    first = cli("run", *files, "--agent", "spt")
    assert first.status == 2 * stops, first.err
    loud = " ".join(line for line in first.err.splitlines() if re.match("Warning|Error", line))
    advice = dict.fromkeys(each for each in re.findall(OPTION, loud) if re.match(wanted, each))
    assert advice, first.err
    second = cli("run", *files, "--agent", "spt", "--json", *shlex.split(" ".join(advice)))
    assert second.status == 0, second.err
    assert {key: json.loads(second.out)[key] for key in measures} == measures
    assert "Warning" not in second.err


@pytest.mark.parametrize(("machine", "status"), [("Machine", 0), ("Máquina", 2)])
def test_unknown_status_words(cli, machine, status):
    Path("a.csv").write_text(f"Job,Op,{machine},Time,Status\nA,1,M,8,F\nA,2,M,1,S", "utf-8")
    first = cli("run", "a.csv", "--agent", "spt")
    assert first.status == status and "'F', 'S' is not known" in first.err
    assert "--status done=WORD" in first.err
    options = "--status", "done=F,X", "--status", "running=S"
    second = cli("run", "a.csv", "--agent", "spt", "--json", *options)
    assert json.loads(second.out)["makespan"] == 1 and "so set up: A step 2" in second.err
