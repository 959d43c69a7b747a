"""PID gains by `lqr_pid`, flown on the nonlinear levitator."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from ctlteach.analysis.closed_loop import Loop
from ctlteach.design.lqr_pid import LqrPid, lqr_pid
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_maglev_lqr_pid.rig import Rig
from ctlteach.lessons.lab_maglev_lqr_pid.tracking import (
    LONGEST_SETTLING,
    WAVES,
    Edge,
    Flight,
    edges,
    track,
)
from ctlteach.models.systems import AnySystem
from ctlteach.models.typeset import number
from ctlteach.views.machines import machine
from ctlteach.views.scene import Axis, Curve, Readout, Scene

SUPPLIES = {"±24 V": (-24.0, 24.0), "0 to 24 V": (0.0, 24.0), "±15 V": (-15.0, 15.0)}
_UNITS = {"IAE": "mm s", "ISE": "mm² s", "ITAE": "mm s²", "ITSE": "mm² s²"}
# Every 2 ms is finer than the screen can show.
_DRAWN = slice(None, None, 4)


@dataclass(frozen=True)
class Trial:
    rig: Rig
    gains: LqrPid
    loop: Loop
    timed: tuple[Edge, Edge] | None
    flight: Flight

    @property
    def controller(self) -> AnySystem:
        return self.gains.controller


def maglev_lqr_pid_explorer(
    *,
    rig: Rig | None = None,
    zeta: float = 1,
    wn: float = 60,
    m: float = 0.1,
    weight: float = 1,
    overshoot_pct: float = 15,
    settling_time: float = 1,
) -> Explorer:
    """Place the poles and watch the ball. Overshoot and settling are the worse of two edges."""
    nominal = rig or Rig()
    plant, lags = nominal.plant, nominal.lags

    @lru_cache(maxsize=1)
    def tuned(zeta: float, wn: float, m: float) -> tuple[LqrPid, Loop]:
        gains = lqr_pid(plant, zeta=zeta, wn=wn, m=m)
        return gains, Loop(plant, gains.controller, lags)

    timed = lru_cache(maxsize=1)(edges)

    def design(
        zeta: float,
        wn: float,
        m: float,
        weight: float,
        extra_mass: float,
        wave: str,
        supply: tuple[float, float],
    ) -> Trial:
        real = replace(nominal, supply=supply, extra_mass=extra_mass / 100)
        gains, loop = tuned(zeta, wn, m)
        return Trial(
            real, gains, loop, timed(real, gains, weight), track(real, gains, weight, wave)
        )

    own = {} if nominal.supply in SUPPLIES.values() else {"This rig's": nominal.supply}
    controls = {
        "zeta": Slider(0.3, 2, zeta, step=0.01, label="ζ"),
        "wn": Slider(2, 150, wn, step=0.5, label="ωn", unit="rad/s"),
        "m": Slider(0.03, 15, m, log=True, label="m"),
        "weight": Slider(0, 1, weight, step=0.01, label="Weight b"),
        "extra_mass": Slider(
            -30, 30, 100 * nominal.extra_mass, step=1, label="Extra mass", unit="%"
        ),
        "wave": Choice(list(WAVES), label="Wave"),
        "supply": Choice(SUPPLIES | own, nominal.supply, label="Supply"),
    }
    return Explorer(
        design,
        controls,
        [_ball, _gap, _current, _voltage],
        readouts=lambda trial: _readouts(trial, overshoot_pct, settling_time),
        title="Levitator explorer",
        layout="ABB;ACD",
        height=340,
    )


def _ball(trial: Trial) -> Scene:
    flight = trial.flight
    return machine(
        "ball",
        flight.t,
        1000 * flight.gap,
        1000 * flight.reference,
        span=(1000 * trial.rig.stops[1], 0),
        unit="mm",
        overshoot=False,
        effort=flight.current,
        title=None if flight.lost_at is None else "The ball is lost",
    )


def _against_time(flight: Flight, title: str, y: Axis, *curves: Curve) -> Scene:
    return Scene(title, Axis("Time", "s", 0, round(flight.t[-1], 2)), y, curves)


def _gap(trial: Trial) -> Scene:
    flight = trial.flight
    t, gap, wanted = flight.t[_DRAWN], 1000 * flight.gap[_DRAWN], 1000 * flight.reference[_DRAWN]
    curves = Curve(t, wanted, "reference"), Curve(t, gap)
    return _against_time(
        flight, "Gap below the magnet", Axis.fitting("Gap", "mm", gap, wanted), *curves
    )


def _current(trial: Trial) -> Scene:
    flight = trial.flight
    curve = Curve(flight.t[_DRAWN], flight.current[_DRAWN], "effort")
    return _against_time(flight, "Coil current", Axis.fitting("I", "A", flight.current), curve)


def _voltage(trial: Trial) -> Scene:
    flight = trial.flight
    limits = [Curve(flight.t[[0, -1]], [volts] * 2, "forbidden") for volts in trial.rig.supply]
    curve = Curve(flight.t[_DRAWN], flight.voltage[_DRAWN], "disturbance")
    y = Axis.fitting("V", "V", trial.rig.supply)
    return _against_time(flight, "Coil voltage", y, *limits, curve)


def _readouts(trial: Trial, overshoot_pct: float, settling_time: float) -> list[Readout]:
    gains, report, lost_at = trial.gains, trial.loop.report, trial.flight.lost_at
    margin = f"stable, PM {number(report.phase_margin, '°', 3)}" if report.stable else "unstable"
    # The certificate names the arguments of `lqr_pid`, and the sliders have their symbols.
    advice = gains.certificate.replace("wn", "ωn").replace("zeta", "ζ")
    readouts = [
        Readout("Ball", "held" if lost_at is None else f"lost at {lost_at:.2f} s", lost_at is None),
        Readout("Linear loop with lags", margin, report.stable),
        Readout("Weights", "Q ≥ 0" if gains.optimal else advice, gains.optimal),
    ]
    if trial.timed:
        over, settle = (max(pair) for pair in zip(*trial.timed, strict=True))
        shown = f"over {LONGEST_SETTLING} s" if math.isinf(settle) else number(settle, "s", 3)
        readouts += [
            Readout(f"Overshoot ≤ {overshoot_pct:g} %:", f"{over:.1f} %", over <= overshoot_pct),
            Readout(f"Settling (2 %) ≤ {settling_time:g} s:", shown, settle <= settling_time),
        ]
    else:
        readouts.append(Readout("A 2 mm step", "loses the ball", False))
    if lost_at is None:
        indices = trial.flight.indices()
        readouts += [Readout(name, number(indices[name], u, 3)) for name, u in _UNITS.items()]
    text = f"{number(gains.kp, 'A/m')}, {number(gains.ki, 'A/(m s)')}, {number(gains.kd, 'A s/m')}"
    return [*readouts, Readout("kP, kI, kD", text)]
