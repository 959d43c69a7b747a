"""Time the reports beside python-control, in one run: python benchmarks/reports.py"""

import statistics
import time
import warnings

import control
import numpy as np

import ctlteach as ctl


def stable_loop(order, rng):
    """A type 1 loop with real and complex poles, a zero, and half its critical gain."""
    poles = [0.0]
    while len(poles) < order:
        size = 10 ** rng.uniform(0, 1.5)
        if order - len(poles) >= 2 and rng.random() < 0.5:
            pole = size * np.exp(1j * np.radians(rng.uniform(110, 160)))
            poles += [pole, pole.conjugate()]
        else:
            poles.append(-size)
    loop = ctl.system([1, 10 ** rng.uniform(0.5, 1.5)], np.poly(poles).real)
    return loop * min(ctl.stable_gains(loop)[0][1] / 2, 2 / abs(loop(1j)))


def margins_and_poles(loop):
    return control.stability_margins(loop), np.all(control.feedback(loop).poles().real < 0)


def milliseconds(pairs, repeats=15):
    """Median time of each (function, argument), taken in turn so that load hits all alike."""
    times = [[] for _ in pairs]
    for _ in range(repeats):
        for record, (function, argument) in zip(times, pairs, strict=True):
            start = time.perf_counter()
            function(argument)
            record.append(1e3 * (time.perf_counter() - start))
    return [statistics.median(record) for record in times]


def main():
    rng = np.random.default_rng(0)
    print("order  step_report  step_info  ratio  loop_report  margins+poles  ratio   (ms)")
    for order in [*range(2, 11), 30]:
        rows = []
        for _ in range(9):
            loop = stable_loop(order, rng)
            closed = control.feedback(loop)
            pairs = [(ctl.step_report, closed), (control.step_info, closed)]
            pairs += [(ctl.loop_report, loop), (margins_and_poles, loop)]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # python-control overflows at order 30.
                rows.append(milliseconds(pairs))
        ours, theirs, loop, margins = np.median(rows, axis=0)
        print(
            f"{order:5}  {ours:11.2f}  {theirs:9.2f}  {theirs / ours:5.1f}"
            f"  {loop:11.2f}  {margins:13.2f}  {margins / loop:5.1f}"
        )


if __name__ == "__main__":
    main()
