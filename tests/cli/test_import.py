import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.scenario.loading.sources import bundled
from shopsim.scenario.writing import as_toml
from tests.helpers import job, shop
from tests.readers.tables.test_orders import CLEAN, JOBS
from tests.scenario.test_bad_input import assert_refused


def test_a_table_becomes_a_scenario_that_is_not_overwritten(cli):
    Path("orders.csv").write_text(CLEAN, "utf-8")
    assert cli("import", "orders.csv", "--out", "a/shop.toml").status == 0
    assert shopsim.load("a/shop.toml").document["jobs"] == JOBS
    assert_refused(cli("import", "tiny", "--out", "a/shop.toml"), "--force")
    assert cli("import", "tiny", "--out", "a/shop.toml", "--force").status == 0
    assert shopsim.load("a/shop.toml").name == "tiny"


@pytest.mark.parametrize("name", bundled())
def test_nothing_is_lost(cli, name):
    cli("import", name, "--out", "copy.toml")
    assert shopsim.load("copy.toml").document == shopsim.load(name).document


@given(st.text(), st.text())
def test_any_name_and_remark_survive(name, remark):
    document = shop({name: {}}, job(name, {"times": {name: 1e-7}}), format=1)
    assert tomllib.loads(as_toml(document, [remark])) == document
