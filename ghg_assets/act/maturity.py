"""The indicators that are scored on a maturity matrix: 3.1 and modules 5 to 9."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from ghg_assets.act.rules import questions
from ghg_assets.act.scoring import Score, clamped


@dataclass(frozen=True)
class Answer:
    indicator: str
    question: int
    level: str
    score: float | None
    business_model: str | None = None


def maturity(indicator: str, answers: Iterable[Answer]) -> Score:
    """Where there are several business models, the best of them counts."""
    by_model: dict[str, list[Answer]] = defaultdict(list)
    for answer in answers:
        if answer.indicator == indicator:
            by_model[answer.business_model or ""].append(answer)
    if not by_model:
        return Score.lacking(f"answers to {indicator} in act_answers.csv")
    scores = {model: _matrix(indicator, given) for model, given in sorted(by_model.items())}
    model, best = max(scores.items(), key=lambda item: item[1].value or 0)
    if not model:
        return best
    inputs = {**best.inputs, "business_models": {name: score.value for name, score in scores.items()}}
    return Score(best.value, f"Best of {len(scores)} business model(s): {model}. {best.note}", inputs)


def _matrix(indicator: str, answers: list[Answer]) -> Score:
    weights = question_weights(indicator)
    given = {answer.question: answer for answer in answers}
    value = math.fsum(weights[question] * (answer.score or 0) for question, answer in given.items())
    levels = {question: given[question].level if question in given else None for question in weights}
    note = f"Answered: {', '.join(level or 'blank' for level in levels.values())}."
    if len(given) < len(weights):
        note += " A blank question earns nothing."
    return Score(clamped(value), note, {"levels": levels, "weights": weights})


@cache
def question_weights(indicator: str) -> dict[int, float]:
    return dict(questions().filter(indicator=indicator).select("question", "weight").rows())
