"""Whatever is in a file, a reader gives a result or one of our own errors."""

import io
import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.readers.plans.saved_plan import read_saved_plan
from shopsim.scenario.writing import as_toml
from tests.helpers import TESTS
from tests.planning.wearing.test_methods import TABLE
from tests.readers.tables.test_orders import CLEAN
from tests.readers.tables.test_production_log import LOG

pytestmark = pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")

FORMATS = TESTS / "formats"
SAMPLES = {
    "a.toml": ((FORMATS / "scenario-1.toml").read_text(), shopsim.load),
    "clean.csv": (CLEAN, shopsim.load),
    "dated.csv": ((TESTS.parent / "docs/examples/orders.csv").read_text(), shopsim.load),
    "matrix.csv": (",M1,M2\nj0101,5,0\nj0102,0,1\nj0201,2,2\n", shopsim.load),
    "cells.csv": ("job;routing\nA;M1[8] -> M2[1:30] | M3[2 h]\n", shopsim.load),
    "log.csv": (LOG, shopsim.load),
    "a.fjs": ("2 2 1.5\n2 2 1 3 2 4 1 2 5\n1 1 1 7\n", shopsim.load),
    "a.txt": ("instance a\n2 2\n0 3 1 4\n1 5 0 6\n", shopsim.load),
    "a.json": ('{"duration_matrix": [[3, 4]], "machines_matrix": [[[0, 1], 1]]}', shopsim.load),
    "events.jsonl": ((FORMATS / "log-1.jsonl").read_text(), shopsim.replay),
    "rule.toml": ((FORMATS / "rule-1.toml").read_text(), lambda p: shopsim.make_agent(str(p))),
    "plan.csv": ((FORMATS / "plan-1.csv").read_text(), read_saved_plan),
    "wear.csv": (TABLE, shopsim.wearing_machine),
}
AWKWARD = [
    *(
        "",
        "-1",
        "0",
        "1e999",
        "1e-9",
        "nan",
        "inf",
        "9" * 30,
        "999999999",
        "²",
        "٣",
        "1,250",
        "true",
    ),
    *(
        "null",
        "[]",
        "{}",
        '"',
        "\n",
        ",",
        "#",
        "9999-12-31",
        "0001-01-01",
        "1/2/3",
        "25:61",
        "Total",
    ),
]
pieces = st.sampled_from(AWKWARD) | st.text(max_size=4)
values = st.recursive(
    pieces | st.floats() | st.integers(-2, 10**10) | st.booleans() | st.dates() | st.datetimes(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(pieces, inner, max_size=2),
    max_leaves=4,
)


def survives(read, name, content):
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(content)
        try:
            return read(Path(folder, name)) is not None
        except shopsim.ShopsimError as error:
            return bool(str(error))


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_altered_samples(name, data):
    text, read = SAMPLES[name]
    words = re.findall(r"[\w.:-]+|.|\n", text)
    for place, piece in data.draw(
        st.lists(st.tuples(st.integers(0, len(words) - 1), pieces), max_size=3)
    ):
        words[place] = piece
    assert survives(read, name, "".join(words).encode())


@given(st.sampled_from([*SAMPLES, "a.xlsx"]), st.binary(max_size=60))
def test_any_bytes(name, content):
    assert survives(SAMPLES.get(name, ("", shopsim.load))[1], name, content)


def replace_somewhere(document, data, value):
    while True:
        key = data.draw(
            st.sampled_from(list(document) if isinstance(document, dict) else range(len(document)))
        )
        if not (
            isinstance(document[key], dict | list)
            and document[key]
            and data.draw(st.integers(0, 4))
        ):
            document[key] = value
            return
        document = document[key]


@given(st.data(), values)
def test_any_value_in_a_scenario(data, value):
    document = tomllib.loads(SAMPLES["a.toml"][0])
    jobs = document.pop("jobs")
    replace_somewhere(data.draw(st.sampled_from([document, jobs[0]])), data, value)
    assert survives(shopsim.load, "a.toml", as_toml(document | {"jobs": jobs}).encode())


@given(st.data(), values)
def test_any_value_in_a_log(data, value):
    lines = [json.loads(line) for line in SAMPLES["events.jsonl"][0].splitlines()]
    replace_somewhere(data.draw(st.sampled_from(lines)), data, value)
    text = "".join(json.dumps(line, default=str) + "\n" for line in lines)
    assert survives(shopsim.replay, "log", text.encode())


@given(
    st.integers(1, 4),
    st.integers(1, 6),
    st.sampled_from(AWKWARD) | st.dates() | st.times() | st.floats(-1e12, 1e12),
)
def test_any_cell_in_a_workbook(row, column, value):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in CLEAN.splitlines():
        book.active.append(line.split(","))
    book.active.cell(row, column, value)
    book.save(content)
    assert survives(shopsim.load, "a.xlsx", content.getvalue())


@given(
    st.lists(
        st.sampled_from([*"p+-*/(),. ", "**", "min", "exp", "lambda", "if", *AWKWARD]), max_size=9
    )
)
def test_any_formula(parts):
    with suppress(shopsim.InputError):
        agent = shopsim.make_agent("rule", priority="".join(parts))
        assert shopsim.run("tiny", agent).summary["jobs_finished"] == 3
