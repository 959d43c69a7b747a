"""Files that could be read in two ways are read rightly, or asked about."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from tests.measured.test_measured import (
    SWEEPS,
    T,
    U,
    Y,
    assert_is_the_filter,
    assert_is_the_plant,
    points,
    read,
    rows,
    sweep,
)


@pytest.mark.parametrize("count", [12, 20, 45, 200])
def test_a_noisy_staircase_never_swaps_input_and_output(count):
    random, answered = np.random.RandomState(count), 0
    for _ in range(40):
        levels = np.cumsum(random.choice([1.0, 1, 2, -1], random.randint(2, 7)))
        u = levels[np.arange(count) * len(levels) // count]
        pole = np.exp(-len(levels) / count / random.choice([0.1, 0.2, 0.4, 1]))
        y = lfilter([0, 1 - pole], [1, -pole], u - u[0]) * random.choice([2, -0.7])
        pair = [x + random.normal(0, random.choice([0, 0.02, 0.1]), count) for x in (u, y)]
        names = random.permutation(["CH1", "CH2"])
        frame = pd.DataFrame(dict(sorted(zip(names, pair, strict=True))))
        try:
            test = read(frame, interval=0.1)
        except ValueError as error:
            assert "output=" in str(error)
            test = read(frame, interval=0.1, input=names[0], output=names[1])
        else:
            answered += 1
        assert names[0] in test.taken["input"] and names[1] in test.taken["output"]
    assert answered >= (10 if count < 45 else 24)


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("y", [1 - np.exp(-T / 40) * np.cos(T), T, 1 - np.exp(-T) * (1 + 3 * T)])
def test_ringing_ramps_and_undershoot_need_no_question(y, noise):
    u = U + np.random.RandomState(0).normal(0, noise, len(U))
    frame = pd.DataFrame({"time": T, "CH1": np.append(np.zeros(20), y[:-20]), "CH2": u})
    assert read(frame).step_times.tolist() == [10]


def test_the_index_of_a_frame_is_not_the_time():
    assert_is_the_plant(read(pd.DataFrame({"x": T, "a": U, "b": Y}).to_csv()))


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (pd.DataFrame({"u": U, "y": Y}).to_csv(), {"interval": 0.5}),
        ("t (ms);u;y\n" + rows("{ms:,};{u:.0f};{y:.0f}").replace(",", "."), {"decimal": ","}),
    ],
)
def test_a_count_or_a_grouping_point_is_asked_about(content, answer):
    with pytest.raises(ValueError, match=f"{next(iter(answer))}="):
        read(content)
    assert read(content, **answer).time == pytest.approx(T)


@pytest.mark.parametrize("tick", [1, 5])
def test_a_counter_that_starts_late_is_not_taken_for_seconds(tick):
    log = "".join(f"{1503 + tick * k},{U[k]},{Y[k]}\n" for k in range(200))
    with pytest.raises(ValueError, match="time_unit="):
        read(log)


def test_a_wild_input_reading_is_held_over_but_a_pulse_is_kept():
    u = U.copy()
    u[100] = 400
    test = read(pd.DataFrame({"t": T, "a": u, "b": Y}))
    assert_is_the_plant(test)
    assert "spike in line 102" in repr(test)
    u[100] = 0
    assert len(read(pd.DataFrame({"t": T, "u": u, "y": Y})).step_times) == 3


AMPLITUDES = "f (Hz),{},{},Phase (deg)\n" + points("{f},2,{mv},{deg}")
RADIANS = {"phase_unit": "rad"}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (AMPLITUDES.format("Input amplitude (V)", "Amplitude (mV)"), {}),
        ("lg f (Hz),Gain (dB),Phase (deg)\n" + points("{log},{db},{deg}"), {}),
        ("frequency vdb(out) frequency vp(out)\n" + points("{f} {db} {f} {rad}"), RADIANS),
        ("Index  frequency  vdb(out)  vp(out)\n" + points("7\t{f}\t{db}\t{rad}\t"), RADIANS),
        ("Index  frequency  v(out)\n" + points("7\t{f:.9e}\t{re:.9e},\t{im:.9e}\t"), {}),
        (SWEEPS["spice polar"], {"frequency": "Freq.", "gain": "V(out)/V(in)"}),
    ],
)
def test_more_sweeps_read_alike(content, options):
    assert_is_the_filter(sweep(content, **options))


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (AMPLITUDES.format("Channel 1 (V)", "Channel 2 Magnitude (mV)"), {"input": 1}),
        (points("{f} {re} {im}"), {"real": 1, "imaginary": 2, "frequency_unit": "Hz"}),
    ],
)
def test_what_only_looks_like_a_gain_is_asked_about(content, answer):
    with pytest.raises(ValueError, match=f"{next(iter(answer))}="):
        sweep(content)
    assert_is_the_filter(sweep(content, **answer))


def test_signs_and_units_that_would_mislead():
    loss = sweep("f (Hz),Attenuation (dB),Phase (deg)\n" + points("{f},{ratio},{deg}"))
    assert np.all(loss.db < 0)
    assert "phase rises" in repr(sweep("f (Hz),dB,Phase (deg)\n" + points("{f},{db},{lag}")))
    assert "phase rises" not in repr(sweep(SWEEPS["lag"]))
    with pytest.raises(ValueError, match="not an angle"):
        sweep("f (Hz),dB,Phase shift (us)\n" + points("{f},{db},{lag}"), phase_unit="deg")


def test_a_scopes_screen_unit_is_not_trusted_against_its_sample_interval():
    text = "Sample Interval,0.5\nHorizontal Units,us\nTIME,CH1,CH2\n" + rows("{t},{u},{y}")
    with pytest.raises(ValueError, match="time_unit="):
        read(text)
    assert_is_the_plant(read(text, time_unit="s"))


def test_an_input_that_droops_is_not_overlooked():
    frame = pd.DataFrame({"time": T, "CH1": U - 0.06 * (Y - 20), "CH2": Y})
    with pytest.raises(ValueError, match="input="):
        read(frame, output="CH2")


def test_clipping_is_told_from_coarse_digits_and_clean_settling():
    noisy = Y + np.random.RandomState(0).normal(0, 0.05, len(Y))
    for y, clipped in [(noisy.clip(0, 28), True), (noisy.round(), False), (Y.round(1), False)]:
        assert ("clipped" in repr(read(pd.DataFrame({"t": T, "u": U, "y": y})))) == clipped
