"""Agents' options: they check themselves, and describe themselves to `shopsim list`."""

import warnings
from collections.abc import Mapping
from os.path import exists
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from shopsim.model.agent import Agent, name_of
from shopsim.model.errors import InputError, ShopsimWarning
from shopsim.scenario.loading.overrides import split_commas
from shopsim.scenario.schema.problems import first_problem

Share = Annotated[float, Field(ge=0, le=1)]


def _split(value: Any) -> Any:
    return [word.strip() for word in value.split("+")] if isinstance(value, str) else value


Listed = BeforeValidator(_split)
"""Lets a list be written a+b+c, since commas part the options."""


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def read(cls, owner: str, options: Mapping[str, Any]) -> Self:
        for name, value in options.items():
            field = cls.model_fields.get(name)
            # pydantic would take True for the number 1.
            is_number = field and field.annotation in (int, float, int | None, float | None)
            if is_number and isinstance(value, bool) and name != "local_search":
                raise InputError(f"{owner}: {name}: {value} is no number. Give one.")
        try:
            read = cls.model_validate(options)
        except ValidationError as error:
            problem = first_problem(error, cls, noun="option")
            place = [str(key) for key in problem.place[:1]]
            raise InputError(": ".join([owner, *place, problem.message])) from None
        read.warn_of_ignored(owner, read.without_effect())
        return read

    def without_effect(self) -> dict[str, tuple[str, ...]]:
        """The options that the others leave nothing to do, by the cause."""
        return {}

    def warn_of_ignored(self, owner: str, causes: Mapping[str, tuple[str, ...]]) -> None:
        for cause, names in causes.items():
            for name in (name for name in names if name in self.model_fields_set):
                message = f"{owner}: the option {name} has no effect {cause}. Leave it out."
                warnings.warn(message, ShopsimWarning, stacklevel=2)

    @classmethod
    def describe(cls) -> list[tuple[str, str, str]]:
        """The name, default and meaning of each option."""
        return [
            (name, "required" if field.is_required() else show(field.default), field.description)
            for name, field in cls.model_fields.items()
            if field.description
        ]


def show(value: Any) -> str:
    """A value as it is written in an agent's options."""
    if isinstance(value, tuple | list):
        return "+".join(map(show, value))
    if isinstance(value, Agent):
        return name_of(value)
    if callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def label(name: str, options: Mapping[str, Any]) -> str:
    shown = {
        key: _file_name(v) if key in ("plan", "rule") else show(v) for key, v in options.items()
    }
    return name + ":" * bool(options) + ",".join(f"{key}={text}" for key, text in shown.items())


def _file_name(value: Any) -> str:
    """A log holds no path. Every schedule.csv has the same name, so its folder stands for it."""
    if not (isinstance(value, str | Path) and exists(value)):
        return show(value)
    path = Path(value).absolute()
    return path.parent.name if path.name == "schedule.csv" else path.name


def split_options(text: str, owner: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in split_commas(text):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or key in options:
            cause = "is given twice" if equals else "has no value"
            raise InputError(f"{owner}: option '{key}' {cause}. Write name:option=value,...")
        options[key] = value
    return options
