"""A random order book, written in random wordings and layouts, is read back as the same work."""

import csv
import warnings
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopsim

NOW = date(2027, 3, 15)

WORDINGS = {
    "order": ["Order No.", "Work Order", "JobNum", "Fertigungsauftrag", "N° OF", "Orden", "工单号"],
    "part": ["Part", "Item Number", "Artikel-Nr.", "Produit", "Código artículo"],
    "step": ["Op No.", "OprSeq", "Sequence", "Vorgang", "Opération", "Fase"],
    "machine": ["Work Center", "Resource ID", "Arbeitsplatz", "Poste de charge", "Máquina"],
    "quantity": ["Qty", "Order Quantity", "Make_Qty", "Menge", "Quantité", "Cantidad"],
    "due": ["Due Date", "Promised_Date", "Liefertermin", "Date de livraison", "Fecha de entrega"],
    "status": ["Status", "Operation Status", "Statut", "Estado"],
    "done": ["Qty Done", "Completed Qty", "Gutmenge", "Qté réalisée"],
}
SETUPS = {"Setup (min)": 1, "Est_Setup_Hrs": 60, "Rüstzeit [min]": 1, "Temps de réglage (h)": 60}
RUNS = {
    "Run Time (min/pc)": lambda each, _: each,
    "Cycle Time (s)": lambda each, _: each * 60,
    "Stückzeit (min)": lambda each, _: each,
    "Hours per 100 pcs": lambda each, _: each * 100 / 60,
    "Pcs/Hr": lambda each, _: 60 / each,
    "Temps unitaire (min)": lambda each, _: each,
    "Total Run Hours": lambda each, pieces: each * pieces / 60,
}
STATUSES = [
    {"open": "Open", "running": "In Progress", "done": "Complete"},
    {"open": "REL", "running": "PCNF PRT REL", "done": "CNF PRT REL"},
    {"open": "offen", "running": "in Arbeit", "done": "fertig"},
    {"open": "", "running": "En cours", "done": "Terminé"},
]

steps = st.tuples(
    st.sampled_from(["Saw", "Lathe 2", "Fräse", "QC"]),
    st.sampled_from([0, 15, 30, 90]),
    st.sampled_from([0.75, 1.5, 3, 6, 12]),
)


@st.composite
def books(draw):
    routings = draw(st.lists(st.lists(steps, min_size=1, max_size=4), min_size=1, max_size=3))
    orders = []
    for number in range(draw(st.integers(1, 5))):
        part, pieces = draw(st.integers(0, len(routings) - 1)), draw(st.sampled_from([4, 20, 100]))
        finished = draw(st.integers(0, len(routings[part]) - 1))
        made = draw(st.none() | st.sampled_from([0, pieces // 2]))  # None if it is not running
        due = NOW + timedelta(days=draw(st.integers(-2, 14)))
        orders.append((f"WO-{number}", part, pieces, due, finished, made))
    return routings, orders


def table(draw, rows, headings):
    """The rows with their columns in any order, and perhaps a title and a further column."""
    if draw(st.booleans()):
        rows, headings = [row | {"note": "see me"} for row in rows], headings | {"note": "Remark"}
    keys = draw(st.permutations(list(rows[0])))
    title = [["Open orders"], []] * draw(st.booleans())
    return [*title, [headings[key] for key in keys], *([row[key] for key in keys] for row in rows)]


def save(draw, folder, tables):
    if draw(st.booleans()):
        book = openpyxl.Workbook()
        for rows in tables:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        return book.save(folder / "book.xlsx")
    separator, mark = draw(st.sampled_from([",.", ";,", "\t."]))
    dates = draw(st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))

    def text(cell):
        if isinstance(cell, float):
            return f"{cell:.4f}".replace(".", mark)
        return f"{cell:{dates}}" if isinstance(cell, date) else cell

    for number, rows in enumerate(tables):
        with (folder / f"{number}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(map(text, row) for row in rows)
    return None


@settings(max_examples=2 * settings().max_examples)
@given(books(), st.sampled_from(["one table", "by order", "by part"]), st.data())
def test_the_same_work_is_read_back(book, layout, data):
    draw, (routings, orders) = data.draw, book
    headings = {role: draw(st.sampled_from(each)) for role, each in WORDINGS.items()}
    runs = [each for each in RUNS if layout != "by part" or "Total" not in each]
    headings |= {"setup": draw(st.sampled_from(list(SETUPS))), "run": draw(st.sampled_from(runs))}
    words = draw(st.sampled_from(STATUSES))

    def step_row(place, step, pieces):
        machine, setup, each = step
        times = {
            "setup": setup / SETUPS[headings["setup"]],
            "run": RUNS[headings["run"]](each, pieces),
        }
        return {"step": 10 * place + 10, "machine": machine} | times

    heads, rows, expected = [], [], {}
    for name, part, pieces, due, finished, made in orders:
        finished, made = (0, None) if layout == "by part" else (finished, made)
        heads.append({"order": name, "part": f"P-{part}", "quantity": pieces, "due": due})
        left = []
        for place, (machine, setup, each) in enumerate(routings[part]):
            is_running = place == finished and made is not None
            status = "done" if place < finished else "running" if is_running else "open"
            done = pieces if status == "done" else made if is_running else 0
            row = step_row(place, routings[part][place], pieces)
            row |= {"status": words[status], "done": done}
            rows.append(row | (heads[-1] if layout == "one table" else {"order": name}))
            if status != "done":
                work = pytest.approx(each * (pieces - done), rel=1e-4)
                label = str(10 * place + 10)
                left.append((label, {machine: work}, 0 if is_running else setup, is_running))
        expected[name] = due, left
    if layout == "by part":
        rows = [
            {"part": f"P-{part}"} | step_row(place, step, 1)
            for part, routing in enumerate(routings)
            for place, step in enumerate(routing)
        ]
    sheets = [draw(st.permutations(rows)), *[heads] * (layout != "one table")]
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*running")  # more of them than machines
        save(draw, Path(folder), [table(draw, each, headings) for each in sheets])
        document = shopsim.load(folder, now=NOW, overrides={"time_unit": "minutes"}).document
    assert expected == {
        job["name"]: (
            job["due"],
            [
                (o["label"], o["times"], o.get("setup", 0), "running" in o)
                for o in job["operations"]
            ],
        )
        for job in document["jobs"]
    }
