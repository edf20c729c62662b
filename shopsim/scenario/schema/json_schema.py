"""The JSON Schema of scenario files, for editors. Run this module to renew `schema.json`."""

import json
from pathlib import Path
from typing import Any

from shopsim.model.distribution import PARAMETERS
from shopsim.scenario.schema.sections import ScenarioFile

PATH = Path(__file__).parents[1] / "schema.json"


def json_schema() -> dict[str, Any]:
    """pydantic's own, widened by the short forms that the validators accept."""
    schema = ScenarioFile.model_json_schema()
    kinds = schema["$defs"]
    kinds["Random"]["properties"]["distribution"]["enum"] = list(PARAMETERS)
    kinds["Random"]["type"] = ["object", "number", "string"]
    kinds["FailuresSection"]["type"] = ["object", "boolean"]
    kinds["TablesSection"]["type"] = ["object", "array", "string"]
    kinds["TablesSection"]["properties"]["files"]["type"] = ["array", "string"]
    for keys in (schema["properties"], kinds["MachineSection"]["properties"]):
        keys["shifts"]["type"] = keys["breaks"]["type"] = ["array", "string"]
    for kind in ("PreferencesSection", "Change"):
        kinds[kind]["properties"]["weights"] = {"type": ["object", "array"]}
    schema["properties"]["start"] = {"type": "string"}
    del schema["required"]  # tables may bring the machines
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect} | schema | {"title": "shopsim scenario"}


if __name__ == "__main__":
    PATH.write_text(json.dumps(json_schema(), indent=1) + "\n", "utf-8", newline="")
