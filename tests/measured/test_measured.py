"""One known plant, written down as many instruments and people would write it."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ctlteach as ctl
from ctlteach.measured import files, signals

T = np.arange(200) * 0.5
U = np.where(T >= 10, 4.0, 0.0)
Y = (20 + 2.5 * 4 * (1 - np.exp(-np.maximum(T - 10 - 3, 0) / 12))).round(4)


def rows(form):
    return "".join(
        form.format(k=k, t=t, u=u, y=y, ms=round(1000 * t), minus=-y, half=10 + y / 2) + "\n"
        for k, (t, u, y) in enumerate(zip(T, U, Y, strict=True))
    )


def stamped(form, start=datetime.datetime(2024, 1, 31, 23, 59, 30)):
    times = [start + datetime.timedelta(seconds=t) for t in T]
    return "".join(
        t.strftime(form).format(u=u, y=y) + "\n" for t, u, y in zip(times, U, Y, strict=True)
    )


BODY = rows("{t},{u},{y}")
PLAIN = "time,u,y\n" + BODY
GERMAN = "Zeit [s];Stellgröße [%];Temperatur [°C]\n" + BODY.replace(",", ";").replace(".", ",")
WITH_INPUT = {
    "plain": PLAIN,
    "no heading": BODY,
    "any order": "Temp,Valve,Elapsed (s)\n" + rows("{y},{u},{t}"),
    "no heading, any order": rows("{k}\t{y}\t{t}\t{u}"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "code page and decimal commas": GERMAN.encode("cp1252"),
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": BODY.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "t,u,y\n"
    + rows('"{t}";"{u}";"{y}"').replace(".", ",").replace(";", ","),
    "another script": ("時間(ms),入力,温度\n" + rows("{ms},{u},{y}")).encode("shift_jis"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "doubled returns": PLAIN.replace("\n", "\r\r\n"),
    "title and settings": "Rig 3, run 2\nDate,2024-01-31\nPoints,200\n\n" + PLAIN + "End of log\n",
    "comments": "# test 12\n# time u y\n" + BODY.replace("\n50.0,", '\n# 5" door opened\n50.0,'),
    "aligned": "% run 4\n  Time (ms)   Heater power   Water temp\n"
    + rows("{ms:9} {u:9.2f} {y:12.4f}"),
    "bars": "| t | u | y |\n|---|---|---|\n" + rows("| {t} | {u} | {y} |"),
    "row of units": "Time,Drive,Level\nms,V,cm\n" + rows("{ms},{u},{y}"),
    "logger's three headings": '"TOA5","rig","CR1000"\n"TIMESTAMP","Valve","Level"\n'
    '"TS","%","cm"\n"","Smp","Avg"\n' + stamped('"%Y-%m-%d %H:%M:%S.%f",{u},{y}'),
    "unit in the name": "t_ms,pwm,rpm\n" + rows("{ms},{u},{y}"),
    "unit for a name": "millis,pwm,rpm\n" + rows("{ms},{u},{y}"),
    "unit in each cell": "t,u,y\n" + rows("{ms} ms,{u} V,{y}°C"),
    "grouped thousands": "t (ms)\tu\ty\n" + rows("{ms:,}\t{u}\t{y}"),
    "numbered channels": "x-axis,1,2\nsecond,Volt,Volt\n-0.5,,\n" + rows("{t:+E},{u:+E},{y:+E}"),
    "numbers for names": "Time,1,2\n" + BODY,
    "index and increment": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e+01,5.0e-01,\n"
    + rows("{k},{u},{y},"),
    "sample rate": "#Sample rate: 2Hz\n#Samples: 200\nSample,In,Out\n" + rows("{k},{u},{y}"),
    "period and no index": "Sampling period (ms);500\nIn;Out\n" + rows("{u};{y}"),
    "empty time column": "Samples\t200\t200\nX0\t0.0\t0.0\nDelta_X\t0.5\t0.5\n"
    "***End_of_Header***\t\t\n"
    "X_Value\tVoltage_0\tVoltage_1\tComment\n" + rows("\t{u}\t{y}"),
    "settings beside the data": rows(",,,{t},{u},{y},")
    .replace(",,,0.0,", "Record Length,200,,0.0,", 1)
    .replace(",,,0.5,", "Source,CH1,,0.5,", 1),
    "serial plotter": "Booting v1.2\n" + rows("time_ms:{ms},pwm:{u},temp:{y}"),
    "serial prose": rows("Time = {t} s  Heater = {u} %  Temp = {y} C"),
    "serial monitor": stamped("%H:%M:%S.%f -> {u},{y}"),
    "serial monitor with labels": stamped("%H:%M:%S.%f -> PWM: {u} Speed: {y}"),
    "clock past midnight": "Date,Time,u,y\n" + stamped("%d/%m/%Y,%H:%M:%S.%f,{u},{y}"),
    "day first": "When,u,y\n" + stamped("%d.%m.%Y %H:%M:%S.%f,{u},{y}"),
    "month first": "When,u,y\n" + stamped("%m/%d/%Y %I:%M:%S.%f %p,{u},{y}"),
    "coarse clock": "When,u,y\n" + stamped("%Y-%m-%dT%H:%M:%SZ,{u},{y}"),
    "since 1970": "stamp,u,y\n"
    + "".join(f"{1.7e9 + t},{u},{y}\n" for t, u, y in zip(T, U, Y, strict=True)),
    "newest first": "time,u,y\n" + "\n".join(BODY.split()[::-1]),
    "names that mislead": "Time,Setpoint,Output,Input\n" + rows("{t},25,{u},{y}"),
    "paired sensors": "Time,T2,T1,Q1,Q2\n" + rows("{t},{half},{y},{u},0"),
    "column of text": "time,mode,u,y,note\n"
    + rows("{t},manual,{u},{y},").replace(",\n", ",door open\n", 1),
    "one cell a row": '"time,u,y"\n' + rows('"{t},{u},{y}"'),
    "heading repeated": PLAIN.replace("\n50.0,", "\ntime,u,y\n50.0,"),
    "input written once": "time,u,y\n"
    + BODY.replace(",4.0,", ",four,", 1).replace(",4.0,", ",,").replace("four", "4"),
    "units after in": "in s,C1 in V,C2 in V\n" + BODY,
    "time beside each trace": rows(" {t:e}  {u:e}  {t:e}  {y:e} "),
    "rows that end in a semicolon": rows("{t}, {u}, {y};"),
    "a JSON object a line": rows('{{"t": {t}, "u": {u}, "y": {y}}}'),
    "stamps in brackets": stamped("[%H:%M:%S.%f] {u}, {y}"),
    "doubled tabs": "tms\tPWM\tRPM\n" + rows("{ms}\t\t{u}\t\t{y}"),
    "row numbers with no heading": '"millis","u","y"\n' + rows('"{k}",{ms},{u},{y}'),
    "full-width commas": "时间（ms），输入，输出\n" + rows("{ms}，{u}，{y}"),
    "a remark after the first row": "ms,u,y\n" + rows("{ms},{u},{y}").replace("\n", "\nGo\n", 1),
    "frame": pd.DataFrame({"time": T, "u": U, "y": Y}),
}


def read(content, **options):
    return ctl.read_step_test(content.encode() if isinstance(content, str) else content, **options)


def assert_is_the_plant(test):
    assert test.output == pytest.approx(Y)
    assert test.input == pytest.approx(U)
    assert test.time - test.time[0] == pytest.approx(T, abs=1e-3)


@pytest.mark.parametrize("name", WITH_INPUT)
def test_every_form_reads_alike(name):
    assert_is_the_plant(read(WITH_INPUT[name]))


def test_it_says_what_it_took(tmp_path):
    (tmp_path / "Messung.CSV").write_bytes(GERMAN.encode("cp1252"))
    test = ctl.read_step_test(tmp_path / "Messung.CSV")
    assert (test.input_unit, test.output_unit) == ("%", "°C")
    for part in ("Messung.CSV", "'Zeit [s]' in s", "'Temperatur [°C]' in °C", "lines 2 to 201"):
        assert part in repr(test)
    assert "taken as seconds" in repr(read(PLAIN))
    assert "'Zeit [s]'" in repr(ctl.fit_fopdt(test))


def test_columns_by_name_or_position():
    assert_is_the_plant(read(GERMAN, time="zeit", input=1, output="Temperatur [°C]"))
    assert_is_the_plant(read(BODY, time=0, input=1, output=-1))


def workbook(sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on run", 3])
    for title, times in sheets.items():
        page = book.create_sheet(title)
        for row in [["Step test"], [], [None, "Time", "Heater", "Temp"]]:
            page.append(row)
        for row in zip(times, U, Y, strict=True):
            page.append([None, *row])
    book.save(saved)
    return saved.getvalue()


def test_workbooks():
    start = datetime.datetime(2024, 5, 1, 9)
    clock = [start + datetime.timedelta(seconds=t) for t in T]
    for times in (T, clock, [t.time() for t in clock], [t - start for t in clock]):
        assert_is_the_plant(read(workbook({"Run": times})))
    both = workbook({"Slow": 2 * T, "Quick": T})
    with pytest.raises(ValueError, match="sheet= as one of 'Slow', 'Quick'"):
        read(both)
    assert_is_the_plant(read(both, sheet="Quick"))


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (rows("{ms},{u},{y}"), {"time_unit": "ms"}),
        ("Time (ticks),u,y\n" + BODY, {"time_unit": "s"}),
        ("Sample,u,y\n" + rows("{k},{u},{y}"), {"interval": 0.5}),
        ("u,y\n" + rows("{u},{y}"), {"interval": 0.5}),
        ("t,u,Left,Right\n" + rows("{t},{u},{minus},{y}"), {"output": "Right"}),
        (
            "t,a,b,y\n"
            + "".join(f"{t},{int(t > 50)},{u},{y}\n" for t, u, y in zip(T, U, Y, strict=True)),
            {"input": "b"},
        ),
        (PLAIN + rows("{t},{u},{minus}"), {"run": 0}),
    ],
)
def test_a_missing_fact_is_asked_for_by_name(content, answer):
    with pytest.raises(ValueError, match=f"{next(iter(answer))}="):
        read(content)
    assert_is_the_plant(read(content, **answer))


def test_an_ambiguous_comma_or_clock_is_not_guessed():
    text = "t\tu\ty\n" + "".join(
        f"{k}\t{int(u)}\t{y:.3f}\n" for k, (u, y) in enumerate(zip(U, Y, strict=True))
    )
    with pytest.raises(ValueError, match="decimal="):
        read(text.replace(".", ","))
    assert read(text.replace(".", ","), decimal=",").output[0] == 20
    assert read(text.replace(".", ","), decimal=".").output[0] == 20000
    clock = "t,y\n" + "".join(f"{k // 60}:{k % 60:02},{y}\n" for k, y in enumerate(Y))
    with pytest.raises(ValueError, match="time_unit="):
        read(clock)
    assert read(clock, time_unit="min").time[-1] == 199 * 60


@pytest.mark.parametrize(
    "bad",
    ["9.9e37", "-9.91E+37", "nan", "", "#DIV/0!", "OVLD", "about 28", "85", "-127", "2,8"],
)
def test_a_bad_reading_is_left_out_and_named(bad):
    test = read(PLAIN.replace(f"50.0,4.0,{Y[100]}", f"50.0,4.0,{bad}"))
    assert test.output == pytest.approx(np.delete(Y, 100))
    assert any("line 102" in note for note in test.notes)


@pytest.mark.parametrize("line", ["50.0,4", "5.0,4.0,29.5", "50.0,4.0,29.550.5,4.0,29.6"])
def test_a_garbled_line_is_left_out_and_named(line):
    test = read(PLAIN.replace(f"50.0,4.0,{Y[100]}", line))
    assert len(test.time) >= 198 and np.interp(test.time, T, Y) == pytest.approx(test.output)
    assert any("102" in note for note in test.notes)


def test_spikes_are_told_from_edges_ringing_and_noise():
    k, noise = np.arange(400), np.random.RandomState(0).normal(size=400)
    ringing = 1 - np.exp(-k / 40) * np.cos(k * 0.9)
    for honest in (1.0 * (k > 50), ringing, noise, np.round(k / 100 + noise / 4), 1 - 0.3**k):
        assert not signals.spikes(honest).any()
    spiked = 1 - np.exp(-k / 60) + noise / 200
    spiked[[0, 90, 91, 200, 202]] = 5, 3, 3.1, -2, -2
    assert np.flatnonzero(signals.spikes(spiked)).tolist() == [0, 90, 91, 200, 202]
    assert len(read(PLAIN.replace(str(Y[100]), "85"), keep_spikes=True).time) == 200


def test_a_step_at_the_first_row():
    late = "Time,T1,Q1,Q2\n" + "".join(
        f"{t},{y},4,0\n" for t, y in zip(T[20:], Y[20:], strict=True)
    )
    test = read(late)
    assert (test.step_times.tolist(), test.step_sizes.tolist()) == ([10], [4])
    assert "input_before=" in repr(test)
    assert read(late, input_before=1).step_sizes.tolist() == [3]


def test_no_input_column():
    for text in ("t,y\n" + rows("{t},{y}"), "CH1V,t0 =0, tInc = 5.0e-01\n" + rows("{y},,")):
        test = read(text)
        assert not test.has_input and "step_size=" in repr(test)
        assert_is_the_plant(read(text, step_size=4, step_time=10))


def test_mixed_prefixes_are_brought_to_one_unit():
    cells = [f"{1000 * t:g} ms" if t < 1 else f"{t:g} s" for t in T]
    assert_is_the_plant(
        read("".join(f"{t};{u};{y}\n" for t, u, y in zip(cells, U, Y, strict=True)))
    )


def test_a_noisy_input_channel_becomes_one_clean_step():
    noise = np.random.RandomState(0).normal(0, 0.05, (2, 200))
    both = np.column_stack([T, Y + noise[0], U + noise[1]])
    test = read(pd.DataFrame(both, columns=["TIME", "CH1", "CH2"]))
    assert test.step_times.tolist() == [10] and test.step_sizes == pytest.approx([4], rel=0.01)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "no table"),
        ("time,u,y\n", {}, "no table"),
        ("Dear all,\nthe lab is at 9 in room 12.\n", {}, "a fit needs 5"),
        (bytes(range(256)) * 9, {}, "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "old .xls"),
        (b"PK\x03\x04 cut short", {}, "not an .xlsx"),
        ("t,u\n" + rows("{t},{u}"), {}, "output="),
        ("t,u,y\n" + BODY.replace(".", ","), {}, "semicolons"),
        (PLAIN, {"output": "speed"}, "output='speed' is not a column"),
        (PLAIN, {"input": 2, "output": 2}, "twice"),
        (PLAIN, {"time_unit": "weeks"}, "time_unit="),
        (PLAIN, {"interval": "fast"}, "finite number"),
        (PLAIN, {"step_time": 3}, "input=False"),
        (PLAIN, {"encoding": "klingon"}, "encoding="),
        (PLAIN, {"until": 0.5}, "until="),
        (7, {}, "path"),
    ],
)
def test_what_cannot_be_read_is_explained(content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **options)


def test_a_missing_or_oversized_file(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="Cannot open"):
        ctl.read_step_test(tmp_path / "none.csv")
    monkeypatch.setattr(files, "MAX_LINES", 100)
    with pytest.raises(ValueError, match="over the limit"):
        read(PLAIN)


F = np.geomspace(10, 1e4, 40)
W = 2 * np.pi * F
G = 5 / (1j * W / 2000 + 1) ** 3


def points(form):
    return "".join(
        form.format(
            f=f,
            log=np.log10(f),
            khz=f / 1000,
            w=2 * np.pi * f,
            db=20 * np.log10(abs(g)),
            ratio=abs(g),
            mv=2000 * abs(g),
            deg=np.angle(g, deg=True),
            rad=np.angle(g),
            turned=np.angle(g, deg=True) % 360,
            lag=3 * np.degrees(np.arctan(2 * np.pi * f / 2000)),
            re=g.real,
            im=g.imag,
        )
        + "\n"
        for f, g in zip(F, G, strict=True)
    )


SPICE = "Freq.\tV(out)/V(in)\nStep Information: R=1K  (Step: 1/1)\n"
SWEEPS = {
    "analyser": "Model,X1\nStart Frequency,10Hz\nNumber of Points,40\n"
    "Frequency(Hz),CH2 Amplitude(dB),CH2 Phase(Deg)\n" + points("{f},{db},{deg}"),
    "two channels": "#Steps: 40\nFrequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),"
    "Channel 2 Phase (deg)\n" + points("{f},0,{db},{deg}"),
    "numbered, with a drive level": "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)\n"
    + points("1,{f},0.2,{db},{deg}"),
    "radians and ratios": "omega,|G| (V/V),phase_rad\n" + points("{w},{ratio},{rad}"),
    "kilohertz, 0 to 360": "f/kHz;Betrag/dB;Phase/°\n"
    + points("{khz};{db};{turned}").replace(".", ","),
    "row of units": "Freq,Mag,Angle\nHz,dB,deg\n" + points("{f},{db},{deg}"),
    "lag": "f (Hz),gain (dB),phase lag (deg)\n" + points("{f},{db},{lag}"),
    "by hand": "f (Hz),Vin (V),Vout (mV),phase (deg)\n"
    + "\n".join(points("{f},2,{mv},{deg}").split()[::-1]),
    "prefixes": "Frequency,Gain (dB),Phase\n"
    + points("{khz}kHz,{db},{deg}").replace("0.01kHz", "10Hz"),
    "real and imaginary": "w (rad/s),Re,Im\n" + points("{w},{re},{im}"),
    "complex": "f (Hz),H\n" + points("{f},({re:.9e}{im:+.9e}j)"),
    "spice polar": (SPICE + points("{f:e}\t({db:.9e}dB,{deg:.9e}°)")).encode("latin-1"),
    "spice cartesian": SPICE + points("{f:e}\t{re:.9e},{im:.9e}"),
    "units after in": "in Sa,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp\n"
    + points("1,{f},{db},{deg},0.1"),
    "logarithm of frequency": "Frequency Log(Hz),Gain (dB),Phase (deg)\n"
    + points("{log},{db},{deg}"),
    "negated phase": "Freq/Hz,|Z|/Ohm,-Phase/deg\n" + points("{f},{ratio},{lag}"),
    "accounting": "f (Hz)\tgain (dB)\tphase (deg)\n" + points("{f}\t{db}\t({lag})"),
}


def sweep(content, **options):
    return ctl.read_sweep(content.encode() if isinstance(content, str) else content, **options)


def assert_is_the_filter(found):
    assert found.w == pytest.approx(W, rel=1e-6) and found.gain == pytest.approx(np.abs(G))
    assert found.phase == pytest.approx(-3 * np.degrees(np.arctan(W / 2000)))


@pytest.mark.parametrize("name", SWEEPS)
def test_every_sweep_reads_alike(name):
    assert_is_the_filter(sweep(SWEEPS[name]))


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (points("{f} {db} {deg}"), {"frequency_unit": "Hz"}),
        ("Frequency,Gain,Phase\n" + points("{w},{db},{deg}"), {"frequency_unit": "rad/s"}),
        ("f (Hz),Gain,Phase\n" + points("{f},{ratio},{deg}"), {"gain_unit": "ratio"}),
        ("f (Hz),dB,Phase\n" + points("{f},{db},{rad}"), {"phase_unit": "rad"}),
        ("f (Hz),A (dB),B (dB),Phase\n" + points("{f},{ratio},{db},{deg}"), {"gain": "B"}),
        (SPICE + points("{f}\t{re:.9e},{im:.9e}") + points("{f}\t{im:e},{re:e}"), {"run": 0}),
    ],
)
def test_a_missing_fact_of_a_sweep_is_asked_for_by_name(content, answer):
    with pytest.raises(ValueError, match=f"{next(iter(answer))}="):
        sweep(content)
    assert_is_the_filter(sweep(content, **answer))


def test_each_reader_points_to_the_other():
    with pytest.raises(ValueError, match="read_sweep"):
        read(SWEEPS["analyser"])
    with pytest.raises(ValueError, match="read_step_test"):
        sweep(PLAIN)
