"""Reading preferences: plain weights, or judgements as a matrix or in words."""

import re
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from shopsim.model.errors import suggest
from shopsim.model.preferences import (
    OBJECTIVES,
    SHEN_YAO,
    SHORT_NAMES,
    Judgements,
    Preferences,
    consistency,
    weigh,
)
from shopsim.model.time import to_ticks
from shopsim.readers.literals import signed_number
from shopsim.scenario.schema.values import Instant, Number, Section

_STRENGTHS = {
    "equally": 1,
    "slightly": 2,
    "moderately": 3,
    "strongly": 5,
    "very strongly": 7,
    "extremely": 9,
}
_SENTENCE = re.compile(r"(\S+) (.+?) (?:over|with|as) (\S+)")
_ROUNDING = 0.05  # lets 0.33 stand for 1/3, and 0.13 for 1/8
_MOST_INCONSISTENCY = 0.1


def _objective(word: str) -> int:
    name = SHORT_NAMES.get(word.lower(), word.lower())
    if name not in OBJECTIVES:
        raise ValueError(
            f"unknown objective '{word}'. {suggest(word, [*OBJECTIVES, *SHORT_NAMES])}"
        )
    return OBJECTIVES.index(name)


def _ratio(value: Any) -> float:
    top, _, bottom = str(value).partition("/")
    ratio = signed_number(top) / (signed_number(bottom or 1) or float("nan"))
    if not (1 - _ROUNDING) / 9 <= ratio <= 9:
        raise ValueError(f"the judgement {value} is off Saaty's scale. Keep it from 1/9 to 9.")
    return ratio


def _from_words(sentences: list[str]) -> Judgements:
    judgements: dict[tuple[int, int], float] = {}
    for sentence in sentences:
        if not (match := _SENTENCE.fullmatch(" ".join(sentence.lower().split()))):
            raise ValueError(f"cannot read '{sentence}'. Write 'tardiness strongly over makespan'.")
        more, less = _objective(match[1]), _objective(match[3])
        strength = match[2].removesuffix(" times")
        if strength not in _STRENGTHS and not strength[0].isdigit():
            raise ValueError(f"unknown strength '{strength}'. {suggest(strength, _STRENGTHS)}")
        ratio = _ratio(_STRENGTHS.get(strength, strength))
        earlier = judgements.get((more, less)) or 1 / judgements.get((less, more), 1 / ratio)
        if more == less or abs(earlier / ratio - 1) > _ROUNDING:
            raise ValueError(
                f"'{sentence}' contradicts itself or an earlier judgement, so they are not "
                "reciprocal. Judge each pair of objectives once."
            )
        judgements[more, less] = ratio
    return judgements


def _from_matrix(rows: list[Any]) -> Judgements:
    size = len(OBJECTIVES)
    if len(rows) != size or any(not isinstance(row, list) or len(row) != size for row in rows):
        raise ValueError(f"expected {size} rows of {size}, in the order {', '.join(OBJECTIVES)}.")
    matrix = [[_ratio(entry) for entry in row] for row in rows]
    for i in range(size):
        for j in range(i, size):
            if abs(matrix[i][j] * matrix[j][i] - 1) > _ROUNDING:
                raise ValueError(
                    f"the judgements are not reciprocal: {OBJECTIVES[i]} over {OBJECTIVES[j]} "
                    f"(row {i + 1}, column {j + 1}) is {matrix[i][j]:.3g}, and the reverse is "
                    f"{matrix[j][i]:.3g}. Make it {1 if i == j else 1 / matrix[i][j]:.3g}."
                )
    # Of a pair, the entry above 1 is the one that was not rounded.
    pairs = [(i, j) if matrix[i][j] >= 1 else (j, i) for i, j in combinations(range(size), 2)]
    return {(more, less): matrix[more][less] for more, less in pairs}


def read_judgements(entries: list[Any]) -> Judgements:
    in_words = entries and all(isinstance(entry, str) for entry in entries)
    return _from_words(entries) if in_words else _from_matrix(entries)


def _readable(entries: list[Any]) -> list[Any]:
    read_judgements(entries)
    return entries


def _by_objective(weights: Any) -> Any:
    if isinstance(weights, list):
        if len(weights) != len(OBJECTIVES):
            raise ValueError(f"expected a weight for each of {', '.join(OBJECTIVES)}.")
        return dict(zip(OBJECTIVES, weights, strict=True))
    if isinstance(weights, dict):
        return {OBJECTIVES[_objective(name)]: weight for name, weight in weights.items()}
    return weights


class Weighing(Section):
    weights: Annotated[dict[str, Number], BeforeValidator(_by_objective)] | None = None
    judgements: Annotated[list[Any], AfterValidator(_readable)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weights is not None and self.judgements is not None:
            raise ValueError("both weights and judgements are given. Keep one of them.")
        if self.weights is not None and not any(self.weights.values()):
            raise ValueError("every weight is 0. Raise one.")
        return self

    def weigh(self) -> tuple[float, ...]:
        if self.weights:
            total = sum(self.weights.values())
            return tuple(self.weights.get(name, 0) / total for name in OBJECTIVES)
        return weigh(read_judgements(self.judgements) if self.judgements else SHEN_YAO)


class Change(Weighing):
    at: Instant


class PreferencesSection(Weighing):
    changes: list[Change] = Field(default_factory=list)

    def build(self) -> Preferences:
        changes = sorted(self.changes, key=lambda change: change.at)
        stated = bool(self.weights or self.judgements)
        return Preferences(
            self.weigh(), tuple((to_ticks(c.at), c.weigh()) for c in changes), stated
        )

    def doubts(self) -> list[str]:
        doubts = []
        for weighing in (self, *self.changes):
            if weighing.judgements:
                ratio, (more, less) = consistency(read_judgements(weighing.judgements))
                if ratio > _MOST_INCONSISTENCY:
                    doubts.append(
                        f"the judgements are inconsistent: their consistency ratio is {ratio:.2f}, "
                        f"above {_MOST_INCONSISTENCY}. The one that fits worst is "
                        f"{OBJECTIVES[more]} over {OBJECTIVES[less]}."
                    )
        return doubts
