"""The options for reading tables, from the three places that can state them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.settings import read_settings
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.scenario.scenario import explain
from shopsim.scenario.schema.problems import InputProblem, first_problem
from shopsim.scenario.schema.sections import TablesSection


def tables_section(tables: object, path: Path) -> TablesSection:
    try:
        return TablesSection.model_validate(tables)
    except ValidationError as error:
        problem = first_problem(error, TablesSection)
        raise explain(
            InputProblem(["tables", *problem.place], problem.message), {}, str(path)
        ) from None


def with_options(reading: Reading, section: TablesSection) -> Reading:
    """An option on the command line wins over the file's, role by role."""
    stated = {
        key: value | dict(given) if isinstance(value, dict) else given or value
        for key, value in section
        if key != "files"
        for given in [getattr(reading, key)]
    }
    return replace(
        reading, **stated | {"format": section.format} if reading.format == "toml" else stated
    )


def with_settings(reading: Reading, sheets: Sequence[ShopSheet]) -> tuple[Reading, Document]:
    """With the options of a sheet of settings, which come last; and the scenario's keys in it."""
    settings = read_settings(sheets)
    keys = {key: settings.pop(key) for key in ["time_unit"] if key in settings}
    return with_options(reading, TablesSection(**settings)), keys
