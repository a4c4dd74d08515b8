"""Time `import glmhelpers` beside the import of statsmodels' formula interface.

    python benchmarks/importing.py

Each import runs in a new interpreter, the two in turn so that a busy moment slows both, after one
run of each that fills the caches. The figures are medians. The aim is a ratio of at most 0.75.
"""

import subprocess
import sys

import numpy as np

MODULES = ["glmhelpers", "statsmodels.formula.api"]
REPEATS = 9
TIMING = """
import time
start = time.perf_counter(), time.process_time()
import {}
print(time.perf_counter() - start[0], time.process_time() - start[1])
"""


def seconds(module):
    """The time on the clock, and the processor's time."""
    output = subprocess.check_output([sys.executable, "-c", TIMING.format(module)], text=True)
    return [float(word) for word in output.split()]


def main():
    runs = [[seconds(module) for module in MODULES] for _ in range(1 + REPEATS)]
    ours, theirs = np.median(runs[1:], axis=0)
    print(f"| Import | {' | '.join(MODULES)} | Ratio |\n|:--|--:|--:|--:|")
    for name, a, b in zip(["Clock", "Processor"], ours, theirs, strict=True):
        print(f"| {name} | {a:.2f} s | {b:.2f} s | {a / b:.2f} |")


if __name__ == "__main__":
    main()
