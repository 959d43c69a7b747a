"""Read and fit a step test of a million rows: python benchmarks/reading.py"""

import tempfile
import time
from pathlib import Path

import numpy as np

import ctlteach as ctl


def main():
    t = 0.001 * np.arange(1_000_000)
    y = 2 * (1 - np.exp(-np.maximum(t - 110, 0) / 80))
    noisy = y + np.random.default_rng(0).normal(0, 0.01, t.size)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        columns = np.column_stack([t, t >= 100, noisy])
        np.savetxt(path, columns, "%.4f", ",", header="time (s),input,output", comments="")
        start = time.perf_counter()
        test = ctl.read_step_test(path)
        read = time.perf_counter()
        fit = ctl.fit_fopdt(test)
    print(f"read {read - start:.1f} s, fit {time.perf_counter() - read:.1f} s")
    print(f"gain {fit.gain:.3f} of 2, tau {fit.tau:.1f} of 80, delay {fit.delay:.1f} of 10")


if __name__ == "__main__":
    main()
