"""One answer for each estimator: side by side for reading, or a row each for a program."""

import math
from collections.abc import Sequence
from typing import Any

from fairpremia.cli.options import Format
from fairpremia.cli.output import print_rows, say
from fairpremia.cli.pricing.estimates import Choice
from fairpremia.cli.pricing.question import Question
from fairpremia.errors import EstimationError
from fairpremia.models.mcculloch.estimates import AchEstimates
from fairpremia.models.mcculloch.printed import FLAT_RATE
from fairpremia.vocabulary import Estimator

Answer = dict[str, Any]

_FIGURES = {  # column: its label in a table, and the factor to the label's unit
    "adequate_capital_ratio": ("Capital needed, % of assets", 100),
    "longest_maturity_years": ("Longest maturity, years", 1),
    "premium_bp": ("Fair premium, bp of liabilities a year", 1),
    "lower_bp": ("  95% interval, from", 1),
    "upper_bp": ("  95% interval, to", 1),
    "overlap_upper_bp": ("  at most, as maturities overlap", 1),
    "first_loss_bp": ("Premium for the deductible, bp", 1),
    "merton_bp": ("Merton's lognormal premium, bp", 1),
    "failure_rate": ("Failure rate, % a year", 100),
    "expected_life_years": ("Expected life, years", 1),
    "cash_break_even_bp": ("Cash pays if assets earn under, bp", 1),
    "duration_gap_years": ("Duration gap, years", 1),
    "scale": ("Scale of a month's return, %", 100),
    "alpha": ("Stable exponent", 1),
}
_COLUMNS = ("estimator", "as_of", "volatility", "capital_ratio", *_FIGURES, "notes")


def print_answers(question: Question, choice: Choice, output_format: Format) -> None:
    """An estimator that has no answer is left out with its reason, unless none has one."""
    answers, refusals = [], []
    for estimator in choice.estimators(question):
        try:
            answers.append(_answer(question, choice, estimator))
        except EstimationError as error:
            refusals.append(f"{estimator}: {error}")
    if not answers:
        raise EstimationError("\n".join(refusals))
    if output_format is Format.TABLE:
        _print_side_by_side(answers)
    else:
        rows = ({**answer, "notes": " ".join(answer["notes"]) or None} for answer in answers)
        print_rows(_COLUMNS, ([row.get(name) for name in _COLUMNS] for row in rows), output_format)
    for line in (*_notes(answers), *refusals):
        say(line)


def _answer(question: Question, choice: Choice, estimator: Estimator) -> Answer:
    estimates = choice.estimates(estimator, question)
    answer: Answer = {"estimator": str(estimator), "as_of": estimates.as_of}
    answer |= question.answer(estimates)
    kinds = {asset.kind for asset in question.portfolio.assets}
    if "municipal" in kinds:
        answer["notes"].append("Municipal bonds are priced as par bonds on the government curve.")
    if isinstance(estimates, AchEstimates):
        answer["volatility"] = choice.scenario or str(estimates.weight_month or "given")
        if choice.printed and kinds - {"discount"}:
            answer["notes"].append(f"Durations are taken on a flat curve at {FLAT_RATE:.0%}.")
    elif choice.printed and "mortgage" in kinds:
        answer["notes"].append(
            "The paper has no prepayment, so mortgages take the scale of an amortized loan of the "
            "same duration."
        )
    return answer


def _print_side_by_side(answers: Sequence[Answer]) -> None:
    lines = [
        ["Estimated at", *(str(answer["as_of"]) for answer in answers)],
        ["Volatility of", *(answer.get("volatility", "") for answer in answers)],
    ]
    for name, (label, factor) in _FIGURES.items():
        lines.append([label, *(_rounded(answer.get(name), factor) for answer in answers)])
    header = ["", *(answer["estimator"] for answer in answers)]
    print_rows(header, [line for line in lines if any(line[1:])], Format.TABLE)


def _rounded(value: float | None, factor: int) -> str:
    """To four significant digits."""
    if value is None:
        return ""
    value = float(f"{value * factor:.4g}")
    if abs(value) < 1e-4:
        return "under 0.0001" if value else "0"
    return f"{value:,.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"


def _notes(answers: Sequence[Answer]) -> list[str]:
    """Each once, naming its estimator unless it holds for all."""
    return list(
        dict.fromkeys(
            note
            if all(note in other["notes"] for other in answers)
            else f"{answer['estimator']}: {note}"
            for answer in answers
            for note in answer["notes"]
        )
    )
