"""Turning a problem in a document into one message: the place, the cause and the remedy."""

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from shopsim.model.errors import suggest

Place = Sequence[str | int]

_EXPECTED = {
    "list_type": "a list, in [square brackets]",
    "tuple_type": "a list, in [square brackets]",
    "dict_type": "a table of key = value",
    "model_type": "a table of key = value",
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "bool_parsing": "true or false",
}


class InputProblem(Exception):
    """Something wrong at a place in a document, whose file the catcher knows."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place
        self.message = message


def first_problem(error: ValidationError, root: type[BaseModel], noun: str = "key") -> InputProblem:
    # A misspelt key also makes the right one missing, and is the better thing to report.
    detail = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
    place, given = detail["loc"], repr(detail["input"])[:60]
    match detail["type"]:
        case "extra_forbidden":
            known = _model_at(root, place[:-1]).model_fields
            message = f"unknown {noun} '{place[-1]}'. {suggest(str(place[-1]), known)}"
        case "missing":
            message = f"this {noun} is missing. Add it."
        case "value_error":
            message = str(detail["ctx"]["error"])
        case "too_short":
            message = f"this needs at least {detail['ctx']['min_length']} entry. Add one."
        case kind if kind in _EXPECTED:
            message = f"expected {_EXPECTED[kind]}, but found {given}."
        case _:
            message = f"{detail['msg'].replace('Input', 'the value')}, but is {given}."
    return InputProblem(place, message)


def _model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    for key in place:
        if key in model.model_fields:
            annotations: list[Any] = [model.model_fields[str(key)].annotation]
            for annotation in annotations:
                if isinstance(annotation, type) and issubclass(annotation, BaseModel):
                    model = annotation
                annotations += get_args(annotation)
    return model


def dotted(place: Place, document: Any) -> str:
    """The path that `--set` takes: list entries go by their name, or by their number from 1."""
    parts = []
    for key in place:
        if isinstance(key, int):
            found = isinstance(document, list) and key < len(document)
            document = document[key] if found else None
            name = document.get("name") if isinstance(document, dict) else None
            parts.append(name if isinstance(name, str) and name.strip() else str(key + 1))
        else:
            document = document.get(key) if isinstance(document, dict) else None
            parts.append(key)
    return ".".join(parts)
