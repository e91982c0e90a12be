"""The rows that a formula sees on `equivalence.admission`."""

from merrules.kernel.formulas.evaluation import Evaluator
from merrules.procedures.equivalence.model import Link, Plant


def admission(formula: Evaluator, previous: bool | None, link: Link, plant: Plant) -> bool:
    rows = formula.context.tables["plants"].frame.with_columns(previous=previous)
    asked = (rows["plant"] == plant.plant) & (rows["agent"] == plant.agent)
    return bool(formula(rows, "plant", asked=asked)[0])
