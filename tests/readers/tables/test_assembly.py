"""Tables that state workers, tools, parents, bills of materials and parallel steps."""

import pytest

import shopsim

pytestmark = pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")


@pytest.fixture
def ends(tmp_path, read):
    def ends(*tables):
        read(*tables)
        jobs = shopsim.run(tmp_path, "fifo").jobs
        return dict(zip(jobs.job, jobs.completion, strict=True))

    return ends


@pytest.mark.parametrize("heading", ["Operator", "Werker", "Fixture", "Werkzeug"])
def test_steps_that_share_a_worker_or_a_tool_run_in_turn(ends, heading):
    text = f"Job,Machine,Duration,{heading}\nA,M,3,Red\nB,N,2,red\nC,O,1,Blue\nD,P,1,"
    assert ends(text) == {"A": 3, "B": 5, "C": 1, "D": 1}


def test_a_count_of_operators_is_not_taken_for_their_names(read):
    jobs, warned = read("Job,Machine,Duration,Operators\nA,M,3,1\nB,N,2,1")
    assert len(jobs) == 2 and "seems to count workers" in warned


@pytest.mark.parametrize(
    ("columns", "link", "end"),
    [("Parent order", "Bike", 8), ("Parent order,Parent step", "bike,20", 6)],
)
def test_a_parent_waits_for_its_orders(ends, columns, link, end):
    blank = "," * columns.count(",")
    rows = f"Bike,10,M,2,{blank}", f"Bike,20,M,1,{blank}", f"Frame,10,N,5,{link}"
    text = "\n".join([f"Order,Step,Machine,Duration,{columns}", *rows])
    assert ends(text) == {"Bike": end, "Frame": 5}


def test_a_parent_that_is_not_there_is_warned_of(read):
    assert "Frame" in read("Order,Machine,Duration,Parent order\nFrame,N,5,Bike")[1]


def test_predecessors_may_be_other_orders(ends):
    text = "Order,Machine,Duration,Predecessors\nA,M,2,\nB,N,3,\nC,O,1,A;B"
    assert ends(text) == {"A": 2, "B": 3, "C": 4}


def test_steps_may_fork_and_join(ends):
    rows = "A,1,M,1,", "A,2,N,5,1", "A,3,O,3,1", "A,4,M,1,2;3"
    assert ends("\n".join(["job,op,machine,time,predecessors", *rows]))["A"] == 7


ORDERS = "Order,Product,Quantity\nWO-1,Bike,2"
ROUTINGS = "Product,Step,Machine,Time per piece\nBike,10,M,1\nWheel,10,N,3\nHub,10,O,1"


def test_a_bill_adds_the_components_that_have_routings(ends):
    bill = "Parent item,Component,Qty per\nBike,Wheel,2\nBike,Bell,1\nWheel,Hub,1"
    # Four hubs, then four wheels, then two bikes. Bells are bought.
    assert ends(ORDERS, ROUTINGS, bill) == {"WO-1/Wheel/Hub": 4, "WO-1/Wheel": 16, "WO-1": 18}


def test_a_component_with_its_own_order_is_not_made_twice(ends):
    bill = "Parent item,Component,Qty per\nBike,Wheel,2"
    assert ends(f"{ORDERS}\nWO-2,Wheel,4", ROUTINGS, bill) == {"WO-1": 14, "WO-2": 12}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([ORDERS, ROUTINGS, "Parent item,Component\nBike,Wheel\nWheel,Hub\nHub,Wheel"], "itself"),
        (["Order,Machine,Duration,Parent order\nA,M,1,B\nB,M,1,A"], "cycle"),
        (["job,op,machine,time,predecessors\nA,1,M,1,2\nA,2,N,1,1\nA,3,N,1,2"], "cycle"),
    ],
)
def test_cycles_are_refused(read, tables, message):
    with pytest.raises(shopsim.InputError, match=message):
        read(*tables)
