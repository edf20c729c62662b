"""Writing a shop workbook, for `shopsim template`."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from shopsim.api.load import load
from shopsim.experiment.folder import check_free
from shopsim.model.errors import InputError, ShopsimWarning, some
from shopsim.readers.document import Document
from shopsim.readers.inputs import recording_reads
from shopsim.scenario.loading.overrides import override
from shopsim.scenario.loading.rereading import reread
from shopsim.scenario.scenario import Scenario, build_shop, read_clock
from shopsim.scenario.template.rows import ShopRows, setting_rows
from shopsim.scenario.template.workbook import as_workbook


class Written(NamedTuple):
    centres: int
    remarks: list[str]


@recording_reads()
def write_template(
    sources: Sequence[str], keywords: Mapping[str, Any], out: Path, force: bool
) -> Written:
    """The orders are not copied in: they change daily, and the shop does not."""
    if out.suffix.lower() != ".xlsx":
        raise InputError(f"--out {out}: a workbook's name ends in .xlsx. Name one like shop.xlsx.")
    document, tables, remarks = _shop(sources, keywords)
    folder = check_free(out, force)
    options, stated, _ = reread(sources, tables, keywords)
    clock = read_clock(document, sources[0] if sources else "--set")
    shop = ShopRows(document, clock)
    rows = shop.rows | {
        "Settings": setting_rows(options, clock.unit if "time_unit" in stated else None)
    }
    with folder.binary(out.name) as file:
        file.write(as_workbook(rows))
    folder.commit()
    if shop.left_out:
        remarks.append(
            f"Warning: {out} has no place for {some(shop.left_out, 20)}. Keep a scenario file "
            "for that, and name both."
        )
    return Written(len(document.get("machines", [])), remarks)


def _shop(
    sources: Sequence[str], keywords: Mapping[str, Any]
) -> tuple[Document, Sequence[Path], list[str]]:
    """The document, the tables that it came from, and the account of the reading."""
    if not sources:
        return {k: v for k, v in keywords["overrides"].items() if k == "time_unit"}, [], []
    if len(sources) == 1 and sources[0].lower().endswith(".toml"):
        document = reread(sources, [], {}).keys
        tables = document.pop("tables", None)
        if not (tables.get("files") if isinstance(tables, dict) else tables):
            document = override(document, keywords["overrides"])
            # It may count on an export for its jobs, its machines, its unit and its start.
            defaults = {
                "time_unit": "minutes",
                "start": datetime.now(),
                "machines": [{"name": "any"}],
            }
            build_shop(defaults | document, sources[0])
            return document, [], []
    scenario = _load(sources, keywords)
    doubts = [f"Warning: {each}" for each in (*scenario.reading_doubts, *scenario.doubts)]
    return scenario.document, scenario.tables, [*scenario.notes, *doubts]


def _load(sources: Sequence[str], keywords: Mapping[str, Any]) -> Scenario:
    """An export needs a date to be run, but any will do to list its work centres."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShopsimWarning)
        try:
            return load(*sources, **keywords)
        except InputError as error:
            if keywords["now"] or "--now" not in str(error):
                raise
        return load(*sources, **{**keywords, "now": "today"})
