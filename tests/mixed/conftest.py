import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def design():
    """Every combination of some factors' levels, with noise and the given random effects in y."""

    def build(levels, sds, *, seed=0, lost=0):
        rng = np.random.default_rng(seed)
        labels = [[f"{name}{i:02}" for i in range(count)] for name, count in levels.items()]
        data = pd.MultiIndex.from_product(labels, names=list(levels)).to_frame(index=False)
        data["x"], data["y"] = rng.normal(size=(2, len(data)))
        for grouping, sd in sds.items():
            unit = data.groupby(grouping.split(":")).ngroup().to_numpy()
            data["y"] += rng.normal(0, sd, unit.max() + 1)[unit]
        if "id" in levels:
            data["arm"] = np.where(data["id"].str[2:].astype(int) % 2, "drug", "control")
        return data.drop(index=rng.choice(len(data), lost, replace=False))

    return build
