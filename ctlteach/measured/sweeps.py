"""A measured frequency response."""

import math
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ctlteach.measured import clock, words
from ctlteach.measured.files import Source
from ctlteach.measured.steps import Measured
from ctlteach.measured.table import MIN_ROWS, Column, Key, Table, read_table
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import decibels, from_decibels


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredSweep(Measured):
    """Rising frequencies `w` in rad/s, `gain` as a ratio, and continuous `phase` in degrees.

    `phase` is None if the file has none.
    """

    w: Array
    gain: Array
    phase: Array | None

    @property
    def db(self) -> Array:
        return decibels(self.gain)


def read_sweep(
    path: Source,
    frequency: Key | None = None,
    gain: Key | None = None,
    phase: Key | Literal[False] | None = None,
    *,
    frequency_unit: str | None = None,
    gain_unit: str | None = None,
    phase_unit: str | None = None,
    input: Key | Literal[False] | None = None,
    real: Key | None = None,
    imaginary: Key | None = None,
    run: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> MeasuredSweep:
    r"""Read a frequency sweep from a file. Show the result to see what was taken.

    Parameters
    ----------
    path : path, bytes, open file or DataFrame
        Text, .xlsx or .mat.
    frequency, gain, phase : str or int, optional
        Column names, or positions from 0; leave out those that are plain. `phase=False` for none.
    frequency_unit, gain_unit, phase_unit : str, optional
        "Hz" or "rad/s", "dB" or "ratio", and "deg" or "rad", if the file does not say.
    input : str or int, optional
        The column to divide by, if `gain` is only the output's amplitude.
    real, imaginary : str or int, optional
        Columns in place of `gain` and `phase`.
    run, sheet, encoding, decimal : optional
        Which run (from 0) or worksheet (in a .mat file, which variable), the text's encoding,
        and "." or ",".

    Returns
    -------
    MeasuredSweep
        `w` in rad/s, `gain` as a ratio, `db`, `phase` in degrees, and `notes`.

    Examples
    --------
    >>> rows = [f"{w},{1 / np.hypot(1, w)},{-np.degrees(np.arctan(w))}" for w in range(1, 20)]
    >>> text = "\n".join(["w (rad/s),gain (ratio),phase (deg)", *rows])
    >>> round(float(ctl.read_sweep(text.encode()).phase[0]))
    -45
    """
    table = read_table(path, sheet, encoding, decimal)
    keys = {
        "frequency": frequency, "gain": gain, "phase": phase, "input": input, "real": real,
        "imaginary": imaginary,
    }  # fmt: skip
    used = {r: table.column(k, r) for r, k in keys.items() if k is not None and k is not False}
    if len(set(used.values())) < len(used):
        raise ValueError("One column was given twice. Check frequency=, gain= and phase=.")
    _find_columns(table, used, phase is not False)
    if input is False:
        used.pop("input", None)
    if input is None and "gain" in used:
        _find_divisor(table, used)
    if gain is None and gain_unit is None:
        _refuse_hidden_parts(used)
    good = table.complete_rows(list(used.values()))
    unit, size = _frequency_unit(table, used, frequency_unit)
    taken = {"frequency": f"{used['frequency']} in {unit}"}
    angle = None
    if "real" in used:
        value = used["real"].values + 1j * used["imaginary"].values
        ratio, angle = np.abs(value), np.angle(value, deg=True)
        taken["response"] = f"{used['real']} + j {used['imaginary']}"
    else:
        ratio, taken["gain"] = _ratio(table, used["gain"], used.get("input"), gain_unit)
        if "phase" in used:
            angle, taken["phase"] = _degrees(table, used["phase"], phase_unit)
        else:
            table.notes.append("There is no phase, so only the gain can be drawn and fitted.")
    w = size * used["frequency"].values
    if re.search(r"(?i)\b(log|lg)", used["frequency"].name) and used["frequency"].known.max() < 12:
        w = size * 10 ** used["frequency"].values
        taken["frequency"] += ", as its logarithm to base 10"
    if (spoilt := good & _from_overflow(table, ratio)).any():
        table.notes.append(
            f"Left out {table.where(spoilt)}, whose gain was computed from an overflow."
        )
        good &= ~spoilt
    off_scale = good & ~((w > 0) & (ratio > 0) & (ratio < math.inf))
    if off_scale.any():
        table.notes.append(f"Left out {table.where(off_scale)}, off a logarithmic scale.")
    good &= ~off_scale
    if len(np.unique(w[good])) < MIN_ROWS:
        raise ValueError(f"A sweep needs {MIN_ROWS} positive frequencies. Check frequency=.")
    rows = np.flatnonzero(good)
    if run is None and len(np.unique(w[rows])) > 0.8 * len(rows):
        # Points taken by hand come in any order.
        rows = rows[np.argsort(w[rows], kind="stable")]
    else:
        rows = table.one_run(w, good, run, "frequency")
    lines = table.lines[rows]
    taken["rows"] = f"{len(rows)}, from lines {lines.min()} to {lines.max()}"
    if unused := [str(c) for c in table.columns if len(c.known) and c not in used.values()]:
        taken["not used"] = ", ".join(unused[:12])
    if angle is not None:
        angle = _continuous(table, w[rows], ratio[rows], angle[rows])
    return MeasuredSweep(table.name, taken, tuple(table.notes), w[rows], ratio[rows], angle)


def _from_overflow(table: Table, ratio: Array) -> Array:
    """Dividing by 9.9e37 gives a gain that no plant has; dividing it by itself gives 0 dB."""
    readings = [c for c in table.columns if _is_amplitude(c) or c.suggests("input")]
    readings += [c for c in table.columns if c.suggests("output")]
    # A channel that always overflows was not connected, and the gain cannot have come from it.
    overflows = [c.overflowed for c in readings if len(c.known)]
    return np.any([(ratio > 1e25) | ((ratio < 1e-30) & (ratio > 0)), *overflows], axis=0)


def _find_columns(table: Table, used: dict[str, Column], with_phase: bool) -> None:
    def free() -> list[Column]:
        return [c for c in _distinct(table) if c not in used.values()]

    def take(role: str, found: list[Column]) -> None:
        if role not in used and len(found) > 1:
            raise table.ask(role, f"the {role}", found)
        if found:
            used.setdefault(role, found[0])

    def named(role: str, units: dict[str, float] | None = None) -> list[Column]:
        return [c for c in free() if c.suggests(role) or words.scale(c.unit, units or {})]

    # Hz beside rad/s is one fact twice.
    found = sorted(named("frequency", words.RAD_PER_SECOND), key=lambda c: not c.unit)
    if not found and "frequency" not in used and table.columns[0].suggests("time"):
        raise ValueError(
            "This looks like a record in time. Use read_step_test, or give frequency=."
        )
    take("frequency", found[:1] or free()[:1])
    polar = "gain" in used or (named("gain") and named("phase", words.DEGREES))
    if (
        "real" in used
        or "imaginary" in used
        or (not polar and named("real") and named("imaginary"))
    ):
        for role in ("real", "imaginary"):
            take(role, named(role))
            if role not in used:
                raise table.ask(role, f"the {role} part")
        return
    angles = named("phase", words.DEGREES) or [c for c in free() if _is_spice_phase(c)]
    sizes = [c for c in free() if c not in angles and c not in found]
    fed, answered = ([c for c in sizes if c.suggests(role)] for role in ("input", "output"))
    # V(out)/V(in) names both, and is the gain already.
    fed, answered = [c for c in fed if c not in answered], [c for c in answered if c not in fed]
    in_db = [c for c in sizes if _says_db(c)]
    gains = [c for c in in_db or named("gain") if c in sizes and c not in fed + answered]
    if len(angles) == 1 and (channel := re.findall(r"\d+", angles[0].name)):
        # The reference channel has a gain but no phase.
        gains = [c for c in gains if re.findall(r"\d+", c.name) == channel] or gains
    if not gains and "gain" not in used:
        take("gain", answered)
    if used.get("gain") in answered or (
        gains == [] and "gain" in used and not _says_db(used["gain"])
    ):
        take("input", fed)
    take("gain", gains or (sizes if len(sizes) == 1 else []))
    if "gain" not in used and not angles and len(sizes) == 2 and all(map(_is_nameless, sizes)):
        take("gain", sizes[:1])
    if "gain" not in used:
        raise table.ask("gain", "the gain", free())
    if with_phase:
        # An analyser has a phase for each channel; the right one follows its gain.
        beside = [c for c in angles if c.position == used["gain"].position + 1]
        rest = [c for c in free() if _is_nameless(c) and _is_nameless(used["gain"])]
        take("phase", beside or angles or rest)


def _distinct(table: Table) -> list[Column]:
    """The columns with numbers, less row numbers and the frequency repeated beside each trace."""
    found = [c for c in table.columns if len(c.known) >= MIN_ROWS]
    if len(found) > 3 and _is_nameless(found[0]) and clock.is_count(found[0]):
        found = found[1:] if found[0].known[0] == 0 else found
    return found[:1] + [c for c in found[1:] if not np.array_equal(c.values, found[0].values)]


def _is_nameless(column: Column) -> bool:
    return not column.name or column.name.isdecimal()


def _is_spice_phase(column: Column) -> bool:
    return column.name.lower().startswith("vp(") and not words.is_unit(column.unit)


def _is_amplitude(column: Column) -> bool:
    return bool(re.fullmatch(r"m?v(olts?|pp|p|pk|rms)?|dbv|dbm", words.plain(column.unit)))


def _find_divisor(table: Table, used: dict[str, Column]) -> None:
    """An amplitude is not a gain while the file also holds the amplitude that drove it."""
    gain = used["gain"]
    if "input" in used or not _is_amplitude(gain):
        return
    others = [c for c in _distinct(table) if c not in used.values() and _is_amplitude(c)]
    fed = [c for c in others if c.suggests("input") and _says_db(c) == _says_db(gain)]
    if len(fed) == 1:
        used["input"] = fed[0]
    elif others:
        raise ValueError(
            f"{gain} is an amplitude. Say with input= which column to divide it by, or give "
            f"input=False if it is the gain already. {table.choices(others)}"
        )


def _refuse_hidden_parts(used: dict[str, Column]) -> None:
    """Real and imaginary parts both die away as the frequency rises; dB and phase seldom do."""
    pair = [used[role] for role in ("gain", "phase") if role in used]
    top = np.nanargmax(used["frequency"].values)
    if len(pair) == 2 and all(
        _is_nameless(c) and abs(c.values[top]) < 0.25 * np.abs(c.known).max() for c in pair
    ):
        first, second = (c.position for c in pair)
        raise ValueError(
            f"Are columns {first} and {second} real and imaginary parts? If so give real={first} "
            f"and imaginary={second}, and if not, gain={first} and phase={second}."
        )


def _says_db(column: Column) -> bool:
    return words.plain(column.unit).startswith("db") or "db" in words.plain(column.name)


def _frequency_unit(table: Table, used: dict[str, Column], given: str | None) -> tuple[str, float]:
    column = used["frequency"]
    above = table.setting(r"freq(uency)?units?")
    unit = given or column.unit or (above[0] if above else "")
    if not unit and column.suggests("angular"):
        unit = "rad/s"
    # SPICE names its traces V(node) and I(part), and always sweeps in hertz.
    if not unit and any(re.match(r"(?i)(v(db|m|p)?|i)\((?!m?v\))", c.name) for c in used.values()):
        unit = "Hz"
        table.notes.append("This is a SPICE export, so its frequency is in Hz.")
    size = words.scale(str(unit), words.RAD_PER_SECOND)
    if size is None:
        known = f"the unknown unit {unit!r}" if unit else "no unit"
        raise ValueError(
            f"The frequency in {column} has {known}. "
            "Give frequency_unit= as 'Hz', 'kHz' or 'rad/s'."
        )
    return unit, size


def _ratio(
    table: Table, column: Column, divisor: Column | None, given: str | None
) -> tuple[Array, str]:
    unit = str(given).lower() if given else "db" if _says_db(column) else ""
    linear = (
        column.unit or divisor or any(w in words.plain(column.name) for w in ("ratio", "lin", "/"))
    )
    if not unit and column.known.min() < 0:
        unit = "db"
        table.notes.append("The gain goes below zero, so it was taken as dB.")
    unit = unit or ("ratio" if linear else "")
    if unit not in ("db", "ratio"):
        raise ValueError(f"Is {column} in decibels or a ratio? Give gain_unit= as 'dB' or 'ratio'.")
    if unit == "ratio" and np.median(column.known) < 0:
        raise ValueError(f"A ratio cannot be negative, as {column} is. Try gain_unit='dB'.")
    with np.errstate(all="ignore"):
        ratio = from_decibels(column.values) if unit == "db" else column.values
        ratio = ratio / 100 if column.unit == "%" else ratio
        told = f"{column} {'in dB' if unit == 'db' else 'as a ratio'}"
        if column.suggests("loss") and np.nanmedian(ratio) > 1:
            table.notes.append("The gain is given as an attenuation, so it was inverted.")
            ratio = 1 / ratio
        if not divisor:
            if _is_amplitude(column):
                table.notes.append(
                    "The gain is an amplitude, so the input was taken as 1 in the same unit. "
                    "If it was logged, name its column with input=."
                )
            return ratio, told
        if unit == "db":
            return ratio / from_decibels(divisor.values), f"{told}, less {divisor}"
        (top, base), (bottom, other) = (words.base_unit(c.unit) for c in (column, divisor))
        prefixes = top / bottom if base == other else 1
        return prefixes * ratio / divisor.values, f"{column} divided by {divisor}"


def _degrees(table: Table, column: Column, given: str | None) -> tuple[Array, str]:
    if words.scale(column.unit, words.SECONDS):
        raise ValueError(
            f"{column} is a time, not an angle. Add a column of -360 f times the delay, in "
            "degrees, or give phase=False."
        )
    unit = given or column.unit
    # A degree sign rarely survives a change of encoding.
    if not given and not unit.isascii() and len(unit) < 3:
        unit = "deg"
    elif not (given or words.is_unit(unit) or "rad" in unit) and np.abs(column.known).max() > 20:
        stated = f"the unknown unit {unit!r}" if unit else "no unit"
        table.notes.append(f"The phase has {stated}, and is too large to be in radians.")
        unit = "deg"
    size = words.scale(str(unit), words.DEGREES)
    if size is None:
        raise ValueError(f"Is {column} in degrees or radians? Give phase_unit= as 'deg' or 'rad'.")
    if column.name.startswith("-") or (column.suggests("lag") and np.median(column.known) > 0):
        table.notes.append("The phase is given as a lag, so its sign was changed.")
        return -size * column.values, f"{column} in {'degrees' if size == 1 else 'radians'}"
    return size * column.values, f"{column} in {'degrees' if size == 1 else 'radians'}"


def _continuous(table: Table, w: Array, gain: Array, phase: Array) -> Array:
    """The phase without its jumps, on the turn that the gain's slope at the start suggests."""
    smooth = np.unwrap(phase, period=360)
    few = max(np.searchsorted(w, np.unique(w)[2], "right"), len(w) // 10)
    slope = np.polyfit(np.log(w[:few] / w[0]), np.log(gain[:few]), 1)[0]
    smooth -= 360 * math.ceil((smooth[0] - 90 * np.clip(slope, -3, 3) - 135) / 360)
    if not np.allclose(smooth, phase):
        table.notes.append("The phase was unwrapped by whole turns.")
    last = np.searchsorted(w, np.unique(w)[-3])
    last = min(last, len(w) - len(w) // 10)
    bend = np.polyfit(np.log(w[last:] / w[-1]), np.log(gain[last:]), 1)[0] - slope
    if bend < -0.4 and smooth[-1] - smooth[0] > 30:
        table.notes.append(
            "The phase rises as the gain rolls off, which no stable plant does. If the column is "
            "a lag, put the word lag in its heading."
        )
    return smooth
