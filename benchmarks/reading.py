"""Time and peak memory of read_table as a file grows: python benchmarks/reading.py

The files hold two factors and two columns of numbers. The untidy one has a blank row and a total,
so it is read a row at a time. Times are processor times, the best of a few runs, and pandas reads
the same file in turn with read_table. The peak is what tracemalloc sees.
"""

import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import glmhelpers as gh

ROWS = {
    "clean.csv": [10_000, 100_000, 1_000_000],
    "untidy.csv": [100_000],
    "clean.xlsx": [1_000, 10_000],
}


def save_sample(path: Path, rows: int) -> None:
    """Two factors, a covariate and a response."""
    rng = np.random.default_rng(1)
    data = pd.DataFrame(
        {
            "dose": rng.choice(["low", "medium", "high"], rows),
            "site": rng.choice(["north", "south"], rows),
            "age": rng.integers(18, 90, rows),
            "gain": rng.normal(500, 100, rows).round(4),
        }
    )
    (data.to_csv if path.suffix == ".csv" else data.to_excel)(path, index=False)
    if path.stem == "untidy":
        path.write_text(path.read_text() + "\nTotal,,1,1\n")


def seconds(read: Callable, path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def peak_bytes(path: Path) -> int:
    """Measured in a run of its own, because tracing is slow."""
    tracemalloc.start()
    gh.read_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    warnings.simplefilter("ignore", gh.ReadingWarning)
    print("| File | Rows | Size, MB | Time, s | pandas, s | Ratio | Peak, MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, sizes in ROWS.items():
            path = Path(folder) / name
            pandas = (
                pd.read_csv if path.suffix == ".csv" else partial(pd.read_excel, engine="openpyxl")
            )
            for rows in sizes:
                save_sample(path, rows)
                runs = [(seconds(gh.read_table, path), seconds(pandas, path)) for _ in range(4)]
                ours, theirs = np.min(runs, axis=0)
                print(
                    f"| {name} | {rows:,} | {path.stat().st_size / 1e6:.2f} | {ours:.2f} "
                    f"| {theirs:.3f} | {ours / theirs:.1f} | {peak_bytes(path) / 1e6:.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
