"""What a mixed fit says about its units: their variances, and each one's predicted effect."""

import numpy as np
import pandas as pd

from glmhelpers.display.formatting import number
from glmhelpers.display.results import Result, distinct_label
from glmhelpers.errors import check_choice, listing
from glmhelpers.estimation.mixed import Mixed


def variances(basis: Mixed) -> Result:
    variance = _components(basis)
    table = pd.DataFrame(
        {"variance": variance, "sd": np.sqrt(variance), "share": variance / variance.sum()}
    )
    title = f"Variance components: {basis.solution.frame.formula.text}"
    return Result(title, table, [f"Estimated by REML, from {_sizes(basis)}.", *basis.notes])


def overview(basis: Mixed) -> list[str]:
    """The lines that open the notes of a summary."""
    sds = _components(basis) ** 0.5
    return [
        f"Fitted by REML to {_sizes(basis)}. Standard errors and df are Kenward–Roger's.",
        f"Standard deviations: {listing(f'{name} {number(sd)}' for name, sd in sds.items())}.",
    ]


def random_effects(basis: Mixed, name: str) -> Result:
    groupings = {grouping.name: grouping for grouping in basis.groupings}
    check_choice("grouping", name, list(groupings))
    frame, grouping = basis.solution.frame, groupings[name]
    rows = grouping.units.first_rows()
    factors = [frame.groupings[column] for column in grouping.columns]
    labels = {f.name: [f.levels[code] for code in f.codes[rows]] for f in factors}
    table = pd.DataFrame(
        {"n": grouping.units.sizes, "estimate": basis.predicted_effects(grouping)[rows]},
        pd.DataFrame(labels).set_index(list(labels)).index,
    )
    note = (
        "Each is the unit's departure from the population, shrunk towards 0: the more so, the "
        "fewer rows it has."
    )
    return Result(f"Predicted effects of {name}: {frame.formula.text}", table, [note, *basis.notes])


def _components(basis: Mixed) -> pd.Series:
    residual = distinct_label("Residual", basis.variances)
    return pd.Series(basis.variances | {residual: basis.residual_variance})


def _sizes(basis: Mixed) -> str:
    levels = (f"{len(grouping.units)} levels of {grouping.name}" for grouping in basis.groupings)
    return f"{basis.solution.n} rows in {' and '.join(levels)}"
