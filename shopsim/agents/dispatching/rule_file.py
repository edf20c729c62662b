"""Rule files, which `shopsim evolve` writes: a formula and a routing, in TOML."""

from pathlib import Path
from typing import Any

from pydantic import Field

from shopsim.model.errors import InputError
from shopsim.planning.options import Options
from shopsim.planning.rules.built_in import DEFAULT_ROUTING
from shopsim.readers.reading import Reading, read_text
from shopsim.scenario.loading.sources import read_toml

FORMAT = 1


class RuleFile(Options):
    format: int = FORMAT
    priority: str
    ties: str | None = None
    routing: str = DEFAULT_ROUTING
    balance: float | None = Field(None, gt=0)


def read_rule_file(path: Path) -> tuple[str, dict[str, Any]]:
    """The routing, and the options of the agent `rule`."""
    document = read_toml(read_text(path, Reading()), path)
    if (found := document.get("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"{path}: this shopsim reads rules of format {FORMAT}, not {found}. Upgrade it."
        )
    if "machines" in document:
        raise InputError(f"{path}: this is a scenario. Give --agent a name or a rule file.")
    rule = RuleFile.read(str(path), document)
    return rule.routing, rule.model_dump(exclude={"format", "routing"}, exclude_none=True)
