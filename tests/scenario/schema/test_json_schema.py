import json
import tomllib

import pytest
from jsonschema import Draft202012Validator

from shopsim.scenario.schema.json_schema import PATH, json_schema
from tests.helpers import TESTS

SCHEMA = json.loads(PATH.read_text())
FILES = [*TESTS.parent.glob("scenarios/*.toml"), *TESTS.parent.glob("docs/examples/*.toml")]


def test_the_shipped_schema_has_todays_keys():
    def keys(schema):
        kinds = {"": schema} | schema["$defs"]
        return {name: set(kind["properties"]) for name, kind in kinds.items()}

    assert keys(SCHEMA) == keys(json_schema())


@pytest.mark.parametrize(
    "path", sorted([*FILES, *TESTS.glob("formats/scenario-*.toml")]), ids=lambda p: p.stem
)
def test_it_accepts_a_scenario_and_not_a_misspelt_one(path):
    document = json.loads(json.dumps(tomllib.loads(path.read_text()), default=str))
    validator = Draft202012Validator(SCHEMA)
    validator.validate(document)
    document["machines"][0]["outage"] = []
    assert not validator.is_valid(document)
