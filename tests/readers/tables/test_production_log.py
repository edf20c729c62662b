import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import shopsim
from tests.helpers import job

LOG = """Case,Activity,Resource,Start,End
A,Turn - Lathe 1,Lathe 1,2027-01-04 08:00,2027-01-04 09:00
A,Pack,Bench,2027-01-04 13:00,2027-01-04 13:10
A,Turn - Lathe 1,Lathe 1,2027-01-04 08:30,2027-01-04 09:30
A,Turn - Lathe 1,Lathe 1,2027-01-04 11:00,2027-01-04 11:15
B,Turn - Lathe 2,Lathe 2,2027-01-05 08:00,2027-01-05 08:20
B,Pack,Bench,2027-01-05 09:00,2027-01-05 09:00
B,Pack,Bench,2027-01-05 09:00,
"""


def test_a_log_worked_by_hand(cli):
    Path("log.csv").write_text(LOG)
    reply = cli("import", "log.csv", "--out", "shop.toml", "--json")
    lathes = ("Lathe 1", "Lathe 2")
    assert shopsim.load("shop.toml").document["jobs"] == [
        job("A", dict.fromkeys(lathes, 105), {"Bench": 10}, release=datetime(2027, 1, 4, 8)),
        job("B", dict.fromkeys(lathes, 20), release=datetime(2027, 1, 5, 8)),
    ]
    flow = json.loads(reply.out)["flow_time"]
    assert (flow["real"]["mean"], flow["simulated"]["mean"]) == ((310 + 20) / 2, (115 + 20) / 2)
    for told in ("no length: lines 7", "or end: lines 8", "5 rows into 3 operations"):
        assert told in reply.err


@pytest.mark.filterwarnings("ignore:.*load is above")
def test_places_and_shifts_follow_the_bookings(tmp_path):
    days = [datetime(2027, 1, 4, 7) + timedelta(days=n) for n in range(28) if n % 7 < 5]
    rows = [f"{n}{x},Oven,{d},{d + timedelta(hours=8)}" for n, d in enumerate(days) for x in "ab"]
    (tmp_path / "log.csv").write_text("\n".join(["order,machine,start,end", *rows]))
    assert shopsim.load(tmp_path / "log.csv").document["machines"] == [
        {"name": "Oven", "count": 2, "shifts": ["Mon-Fri 07:00-15:00"]}
    ]
