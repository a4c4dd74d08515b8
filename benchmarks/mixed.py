"""Time gh.mixed against R's lme4 and car, where they are installed, and show how it grows.

    python benchmarks/mixed.py

The work is the fit and type II Kenward–Roger table of y ~ arm * time + (1 | id), for subjects
measured five times with a tenth of the rows missing. Every call gets new data, both programs get
the same data, and the figure is the median. Memory is the peak that Python allocates in one call.
"""

import shutil
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import glmhelpers as gh

rng = np.random.default_rng(1)


def repeated(subjects):
    subject, occasion = np.indices((subjects, 5)).reshape(2, -1)
    y = 0.3 * occasion + rng.normal(size=subjects)[subject] + rng.normal(size=len(subject))
    labels = {"id": subject, "arm": subject % 2, "time": occasion}
    return pd.DataFrame(labels, dtype="category").assign(y=y).sample(frac=0.9, random_state=rng)


def crossed(subjects, items):
    subject, item = np.indices((subjects, items)).reshape(2, -1)
    y = rng.normal(size=subjects)[subject] + rng.normal(size=items)[item]
    data = {"id": subject, "item": item, "arm": subject % 2 == 0, "y": y + rng.normal(size=len(y))}
    return pd.DataFrame(data).sample(frac=0.9, random_state=rng)


REPEATED, CROSSED = "y ~ arm * time + (1 | id)", "y ~ arm + (1 | id) + (1 | item)"
# name: formula, new data, repeats, whether R does it too
CASES = {
    "20 subjects": (REPEATED, lambda: repeated(20), 21, True),
    "2,000 subjects": (REPEATED, lambda: repeated(2_000), 7, True),
    "20,000 subjects": (REPEATED, lambda: repeated(20_000), 3, False),
    "40 subjects crossed with 30 items": (CROSSED, lambda: crossed(40, 30), 3, True),
    "200 subjects crossed with 150 items": (CROSSED, lambda: crossed(200, 150), 1, False),
}


def seconds(formula, data):
    start = time.perf_counter()
    gh.mixed(formula, data).anova(type=2)
    return time.perf_counter() - start


def megabytes(formula, data):
    tracemalloc.start()
    seconds(formula, data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def r_seconds(formula, tables):
    """R's median time, or None if R or one of its packages is missing."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.csv") for i in range(len(tables))]
        for table, path in zip(tables, paths, strict=True):
            table.to_csv(path, index=False)
        command = ["Rscript", Path(__file__).with_name("mixed.R"), formula, *paths]
        run = subprocess.run(command, capture_output=True, text=True)
    return None if run.returncode else float(run.stdout)


def main():
    print("| Design | Rows | glmhelpers | Memory | R | Ratio |\n|:--|--:|--:|--:|--:|--:|")
    for name, (formula, new_data, repeats, in_r) in CASES.items():
        memory = min(megabytes(formula, new_data()) for _ in range(2))  # the first loads modules
        tables = [new_data() for _ in range(repeats)]
        ours = np.median([seconds(formula, table) for table in tables])
        theirs = r_seconds(formula, tables) if in_r else None
        beside = f"{1000 * theirs:,.0f} ms | {theirs / ours:.1f}×" if theirs else " | "
        print(
            f"| {name} | {len(tables[0]):,} | {1000 * ours:,.1f} ms | {memory:.1f} MB | {beside} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
