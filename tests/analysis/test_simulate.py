"""`simulate` against closed forms, the exact linear responses, and SciPy's ODE solvers."""

import math

import control
import numpy as np
import pytest
from pytest import approx
from scipy import signal
from scipy.integrate import solve_ivp

import ctlteach as ctl

MOTOR, LEAD = "1/(s(s + 1))", "70(s + 2)/(s + 10)"
T = np.linspace(0, 10, 41)


def gap(actual, expected):
    return np.abs(actual - expected).max() / np.abs(expected).max()


def random_loop(seed):
    """A plant that may be stiff, unstable, resonant or biproper, and a controller to match."""
    rng = np.random.default_rng(seed)
    poles = list(-rng.uniform(0.2, 3, rng.integers(1, 3)))
    poles[0] = [poles[0], 0, 0.3][seed % 3]
    if seed % 4 == 1:
        poles += [-(10 ** rng.uniform(3, 5))]
    if seed % 4 == 2:
        pair = rng.uniform(2, 6) * np.exp(1j * rng.uniform(1.7, 2.5))
        poles += [pair, pair.conjugate()]
    zeros = -rng.uniform(2, 6, len(poles) if seed % 4 == 3 else 0)
    gain = np.prod([max(abs(p), 1) for p in poles]) / np.prod(-zeros)
    k, zero, pole = rng.uniform(0.8, 3), rng.uniform(0.2, 1), [0, rng.uniform(2, 9)][seed % 2]
    plant = gain * np.atleast_1d(np.poly(zeros)), np.poly(poles).real
    return rng, plant, ([k, k * zero], [1, pole])


def solved(plant, controller, t, reference, load, shape, rate=None, delay=0):
    """The output by solve_ivp; with dead time, by the method of steps."""
    (A, B, C, D), (a, b, c, d) = (signal.tf2ss(*part) for part in (plant, controller))
    B, C, D, b, c, d, n = B[:, 0], C[0], D.item(), b[:, 0], c[0], d.item(), len(A)
    pieces = []

    def signals(time, x):
        """The effort, what reaches the plant, the output, and the demand."""
        arriving = None
        if delay:
            past = time - delay
            piece = pieces[min(int(past / delay), len(pieces) - 1)] if past > 1e-12 else None
            arriving = signals(past, piece(past))[0] + load(past) if piece else 0
        free = C @ x[:n] + D * (arriving if delay else load(time))
        demand = c @ x[n:-1] + d * (reference(time) - free)
        own = 0 if delay else d * D
        u = x[-1] if rate else shape(demand, own)
        y = free + (0 if delay else D * u)
        return u, arriving if delay else u + load(time), y, shape(demand, own)

    def slopes(time, x):
        u, arriving, y, wanted = signals(time, x)
        slew = np.clip(1e5 * (wanted - u), -rate, rate) if rate else 0
        return [*(A @ x[:n] + B * arriving), *(a @ x[n:-1] + b * (reference(time) - y)), slew]

    x, span = np.zeros(n + len(a) + 1), delay or t[-1]
    for k in range(int(t[-1] / span) + 1 if delay else 1):
        ends = k * span, (k + 1) * span
        part = solve_ivp(slopes, ends, x, "LSODA", dense_output=True, rtol=1e-7, atol=1e-13)
        pieces.append(part.sol)
        x = part.y[:, -1]
    states = [pieces[min(int(time / span), len(pieces) - 1)](time) for time in t]
    return np.array([signals(time, x)[2] for time, x in zip(t, states, strict=True)])


def against_solver(seed):
    rng, plant, controller = random_loop(seed)
    limit, zone, w = rng.uniform(0.5, 1.2), rng.choice([0, 0.2]), rng.uniform(0.5, 3)
    rate = rng.uniform(0.5, 3) if seed % 5 == 4 else None
    delay = rng.uniform(1, 2) if seed % 5 in (1, 2) else 0
    reference, load = (lambda t: 1 + 0.5 * np.sin(w * t)), (lambda t: 0.02 * t)

    def shape(demand, own):
        return min(max((demand - min(max(demand, -zone), zone)) / (1 + own), -limit), limit)

    t = np.linspace(0, 6, 13)
    run = ctl.simulate(
        ctl.system(*plant, delay), ctl.system(*controller), t, reference=reference, load=load,
        limits=limit, dead_zone=zone, rate_limit=rate,
    )  # fmt: skip
    return gap(run.y, solved(plant, controller, t, reference, load, shape, rate, delay))


@pytest.mark.parametrize("seed", range(12))
def test_limits_dead_zone_and_rate_against_an_ode_solver(seed):
    assert against_solver(seed) < 1e-3


@pytest.mark.parametrize("delay", [0, 0.0004, 0.3183])
@pytest.mark.parametrize("seed", range(8))
def test_a_linear_loop_follows_the_exact_responses(seed, delay):
    _, plant, controller = random_loop(seed)
    if delay < 0.1 and len(plant[0]) == len(plant[1]):
        delay = 0
    G, C, t = ctl.system(*plant, delay), ctl.system(*controller), np.linspace(0, 3, 13)
    loop = ctl.Loop(G, C, "20/(s + 20)")
    for name, inputs in (("output", {}), ("disturbance", {"reference": 0, "load": 1})):
        run = ctl.simulate(G, C, t, sensor=loop.sensor, **inputs)
        assert gap(run.y, loop.curve(name)(t)[0]) < (4e-4 if delay else 1e-8)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("ramp", T - 1 + np.exp(-T)),
        ("2 step", 2 - 2 * np.exp(-T)),
        ("parabola", T**2 / 2 - T + 1 - np.exp(-T)),
        ("3 impulse", 3 * np.exp(-T)),
        ("sine", (np.sin(T) - np.cos(T) + np.exp(-T)) / 2),
        (math.sin, (np.sin(T) - np.cos(T) + np.exp(-T)) / 2),
        ("5sin(2t)", np.sin(2 * T) - 2 * np.cos(2 * T) + 2 * np.exp(-T)),
        ("t exp(-t)", T**2 / 2 * np.exp(-T)),
        ("t e^(-t)", T**2 / 2 * np.exp(-T)),
        ("5 sin 2t", np.sin(2 * T) - 2 * np.cos(2 * T) + 2 * np.exp(-T)),
        ("1(t) - u(t - 4)", 1 - np.exp(-T) - (T > 4) * (1 - np.exp(4 - T))),
        ("step(t - 4)", (T > 4) * (1 - np.exp(4 - T))),
        (lambda t: 1 if t > math.pi else 0, (math.pi < T) * (1 - np.exp(math.pi - T))),
        (T, T - 1 + np.exp(-T)),
    ],
)
def test_each_way_to_give_an_input(typed, expected):
    assert gap(ctl.simulate("1/s", 1, T, reference=typed).y, expected) < 5e-4
    assert gap(ctl.simulate("1/(s + 1)", t=T, reference=typed).y, expected) < 5e-4
    assert gap(ctl.simulate("1/s", 1, T, reference=0, noise=typed).y, -expected) < 5e-4


def test_a_narrow_pulse_or_a_fast_wave_does_not_slip_between_the_steps():
    run = ctl.simulate("1/s", t=100, reference="step(t - 1.013) - step(t - 1.019)")
    assert run.y[-1] == approx(0.006, rel=0.003)
    run = ctl.simulate("1/s", t=T, reference="1 + sin(200.1pi t)")
    assert run.y == approx(T + (1 - np.cos(200.1 * np.pi * T)) / (200.1 * np.pi), abs=2e-4)


def test_a_controller_may_be_a_product_of_sections():
    run = ctl.simulate(MOTOR, [70, ctl.Lead(2, 10)], T)
    assert run.y == approx(ctl.Loop(MOTOR, LEAD).curve()(T)[0])


def test_a_pure_dead_time_in_a_loop_makes_a_staircase():
    t = np.linspace(0, 5, 51)
    y = ctl.simulate("exp(-0.7321s)", 0.5, t).y
    assert y == approx((1 - (-0.5) ** (t // 0.7321)) / 3)


def test_every_block_of_the_structure():
    G, C, H, F, ahead, Hi, Ci = map(
        ctl.system, [MOTOR, "3(s+1)/(s+4)", "9/(s+9)", "1/(s+1)", "s/(s+5)", "0.5s", "2(s+1)/s"]
    )
    exact = G * (Ci * C * F + ahead) / (1 + G * Ci * (C * H + Hi))
    run = ctl.simulate(
        G, C, T, sensor=H, prefilter=F, feedforward=ahead, inner=Hi, inner_controller=Ci
    )
    assert gap(run.y, control.step_response(exact, T).outputs) < 2e-4


def test_dead_time_inside_a_block():
    G0, C = ctl.system("1/(2s + 1)"), ctl.PID(2, 2).system
    G = ctl.system(G0, delay=1.5)
    run = ctl.simulate(G, ctl.feedback(C, G0 - G), T)
    assert gap(run.y, (T > 1.5) * (1 - np.exp(1.5 - T))) < 3e-4
    closed = ctl.feedback(ctl.system("2exp(-0.2s)/(s - 1)"))
    run = ctl.simulate(closed, t=T, reference="ramp")
    assert gap(run.y, ctl.forced_response(closed, T, T)) < 3e-4


@pytest.mark.parametrize("plant", [MOTOR, "exp(-0.33s)/(s + 1)", "(s + 3)/(4s + 1)"])
def test_a_sampled_controller_holds_its_effort(plant):
    C, t = ctl.system("0.8(z - 0.7)/(z - 0.9)", dt=0.2), np.linspace(0, 6, 121)
    run, loop = ctl.simulate(plant, C, t), ctl.Loop(ctl.discretise(plant, 0.2, "zoh"), C)
    effort = loop.curve("effort")(t[::4])[0]
    assert gap(run.u, np.repeat(effort, 4)[:121]) < 2e-4
    steps = zip(np.diff(effort, prepend=0), t[::4], strict=True)
    summed = sum(size * ctl.step_response(plant, t - at + 1e-12) for size, at in steps)
    assert gap(run.y, summed) < 2e-4


@pytest.mark.parametrize(("delay", "dt"), [(0, 0.25), (5, 0.25), (0, 0.0005)])
def test_a_sampled_plant(delay, dt):
    G = ctl.discretise(ctl.system("1/(s + 1)^5", delay=delay), dt, "zoh")
    C = ctl.discretise("0.2 + 0.05/s", dt, "tustin")
    closed = ctl.Loop(G, C).closed()
    assert ctl.simulate(G, C, T).y == approx(ctl.step_response(closed, T), abs=1e-8)
    run = ctl.simulate(G, C, T, reference="impulse")
    assert run.y == approx(ctl.impulse_response(closed, T), abs=1e-7)


def test_a_digital_loop_with_converters_against_its_difference_equations():
    a, y, integral, u, outputs = math.exp(-0.25), 0.0, 0.0, 0.0, []
    for _ in T:
        outputs.append(y)
        error = 1.03 - 0.07 * round(y / 0.07)
        demand = 2 * error + integral
        u = min(max(0.011 * round(demand / 0.011), 0), 1.3)
        integral += 0.5 * error + (1 - math.exp(-0.25 / 0.4)) * (u - 0.011 * round(demand / 0.011))
        y = a * y + (1 - a) * u
    for plant in ("1/(s + 1)", ctl.discretise("1/(s + 1)", 0.25, "zoh")):
        run = ctl.simulate(
            plant, ctl.system("2 + 0.5/(z - 1)", dt=0.25), T, reference=1.03, limits=(0, 1.3),
            anti_windup=0.4, quantum=0.07, effort_quantum=0.011,
        )  # fmt: skip
        assert run.y == approx(outputs, abs=1e-9)


def test_a_rate_limit_is_a_slope_or_a_step_in_each_sample():
    assert ctl.simulate(1, t=T, rate_limit=0.4).y == approx(np.minimum(0.4 * T, 1), abs=3e-4)
    run = ctl.simulate(ctl.system("1/z", dt=0.25), t=T, rate_limit=0.4)
    assert run.y == approx(np.minimum(0.4 * T, 1))


@pytest.mark.parametrize("controller", [ctl.PID(2, 0.5), "2 + 4/s"])
def test_anti_windup_is_back_calculation(controller):
    def slopes(_, x):
        demand = 2 * (3 - x[0]) + x[1]
        u = min(max(demand, -1), 1)
        return [u, 4 * (3 - x[0]) + (u - demand) / 0.5]

    exact = solve_ivp(slopes, (0, 10), [0, 0], t_eval=T, rtol=1e-8, atol=1e-10).y[0]
    run = ctl.simulate("1/s", controller, T, reference=3, limits=1, anti_windup=True)
    assert gap(run.y, exact) < 2e-4


def test_anti_windup_leaves_alone_a_lead_a_dead_zone_and_a_loop_within_its_limits():
    for C, options in (
        (LEAD, {"limits": 5}),
        ("1 + 0.2/s", {"limits": 50, "dead_zone": 0.3}),
        ("(3s^2 + 2s + 1)/(s^2 + 0.04)", {"limits": 50}),
        ("0.2/s", {"limits": 50}),
    ):
        plain, cured = (ctl.simulate(MOTOR, C, T, anti_windup=x, **options) for x in (False, True))
        assert gap(cured.y, plain.y) < 3e-4


@pytest.mark.parametrize("hysteresis", [0, 0.4])
def test_the_relay_cycle_of_a_lag_with_dead_time(hysteresis):
    run = ctl.simulate("2exp(-s)/(3s + 1)", 1, 40, reference=0, relay=1.5, hysteresis=hysteresis)
    amplitude = 3 - (3 - hysteresis) * math.exp(-1 / 3)
    period = 2 + 6 * math.log((3 + amplitude) / (3 - hysteresis))
    ups = run.t[1:][np.diff(run.u) > 0]
    assert set(run.u) == {-1.5, 1.5} and run.y.max() == approx(amplitude, abs=0.01)
    assert ups[-1] - ups[0] == approx(period * (len(ups) - 1), abs=0.021)


def test_a_relay_with_a_dead_zone_stops_short():
    run = ctl.simulate("1/s", 1, T, relay=0.5, dead_zone=0.2, hysteresis=0.05)
    assert run.y == approx(np.minimum(0.5 * T, 0.85), abs=3e-4) and run.u[-1] == 0


def test_the_spacing_of_the_times_does_not_change_the_answer():
    options = {"limits": 3, "rate_limit": 40, "reference": "sin(9t)"}
    fine = ctl.simulate(MOTOR, LEAD, np.linspace(0, 30, 30001), **options)
    coarse = ctl.simulate(MOTOR, LEAD, [0.7, 11, 30], **options)
    assert coarse.y == approx(fine.y[[700, 11000, 30000]], abs=1e-3 * fine.y.max())


@pytest.mark.parametrize(
    ("plant", "controller", "options"),
    [
        (MOTOR, LEAD, {}),
        (MOTOR, LEAD, {"limits": 0.02}),
        ("1e6/(s(s + 1000))", 1, {}),
        ("exp(-60s)/(300s + 1)", ctl.PID(2, 300), {}),
        (MOTOR, ctl.system("2(z - 0.8)/(z - 0.3)", dt=0.2), {}),
    ],
)
def test_without_times_the_response_fills_the_plot(plant, controller, options):
    run = ctl.simulate(plant, controller, **options)
    assert 0.3 < run.t[np.abs(run.error) > 0.02][-1] / run.t[-1] < 0.9


def test_a_runaway_stays_finite_and_says_so():
    run = ctl.simulate("1/(s - 5)", 1, 200, limits=1)
    assert np.isfinite(run.y).all() and "runs away" in run.note


def test_the_result_draws_itself():
    run = ctl.simulate(MOTOR, LEAD, limits=5)
    output, effort = run.scenes()
    assert output.items[-1].y[-1] == run.y[-1] and 5 < effort.y.high < 20
    assert run._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"controller": "2s + 1", "limits": 5}, "fast pole"),
        ({"controller": "2s + 1", "plant": "(s + 2)/(s + 1)"}, "fast pole"),
        ({"controller": "s^2 + 1"}, "fast pole"),
        ({"controller": ctl.system("1/z", dt=1), "dt": 0.5}, "Leave dt out"),
        ({"controller": T}, "t="),
        ({"controller": None, "noise": "sine"}, "unity feedback"),
        ({"plant": "-1"}, "ill-posed"),
        ({"plant": "2", "relay": 1}, "no one answer"),
        ({"plant": ctl.system("1/z", dt=1), "controller": "1/s"}, "discretise"),
        ({"controller": ctl.system("1/z", dt=1e-7)}, "shorter time"),
        ({"t": [0, 2, 1]}, "rising times"),
        ({"t": -1}, "duration"),
        ({"t": None, "load": [1, 2]}, "times too"),
        ({"load": [1, 2]}, "each of the 41 times"),
        ({"reference": "1/s^2"}, "formula in t"),
        ({"reference": "__import__('os')"}, "cannot be read"),
        ({"reference": "sqrt(1 - t)"}, "not a finite number"),
        ({"noise": lambda t: np.random.default_rng().normal()}, "array"),
        ({"limits": (1, -1)}, "lowest, highest"),
        ({"dead_zone": -1}, "positive"),
        ({"hysteresis": 1}, "relay=1"),
    ],
)
def test_refusals_say_why(changes, says):
    with pytest.raises(ValueError, match=says):
        ctl.simulate(**{"plant": MOTOR, "controller": 1, "t": T} | changes)


@pytest.mark.parametrize("den", [[1, 1, 0], [1, 1], [0.01, 0, -0.04]])
@pytest.mark.parametrize("at", ["step", "ramp", "load"])
def test_an_ideal_pid_and_rate_feedforward_need_no_filter(den, at):
    inputs = {"reference": 0, "load": 1} if at == "load" else {"reference": at}
    run = ctl.simulate(ctl.system([1], den), "10 + 2s + 3/s", T, feedforward="s", **inputs)
    closed = np.polyadd(np.polymul(den, [1, 0]), [2, 10, 3])
    y, u = ([1, 0], [-2, -10, -3]) if at == "load" else ([3, 10, 3], np.polymul([3, 10, 3], den))
    closed = np.append(closed, [0] * (at == "ramp"))
    if len(u) > len(closed):  # The impulse is left out.
        u = np.polysub(u, np.append(closed, 0) * u[0] / closed[0])[1:]
    assert gap(run.y, signal.step((y, closed), T=T)[1]) < 3e-4
    assert gap(run.u, signal.step((u, closed), T=T)[1]) < 1e-3


def test_an_ideal_pd_with_dead_time_and_a_late_step():
    plant, t = "exp(-0.2s)/(s(s + 1))", np.linspace(0, 8, 161)
    run = ctl.simulate(plant, "1 + s", t, reference="step(t - 1)")
    # The controller cancels the lag, which leaves exp(-0.2s)/s.
    same = ctl.simulate("exp(-0.2s)/s", 1, t, reference="step(t - 1)")
    assert gap(run.y, same.y) < 1e-3
    assert run.u[t < 0.99] == approx(0) and run.u[21:24] == approx(1, abs=1e-3)


def test_dt_reads_text_in_z_and_samples_a_controller_in_s():
    plant = control.c2d(control.tf(1, [1, 1, 0]), 0.25)
    in_z = control.tf([5, -4], [1, -0.2], 0.25)
    tustin = control.c2d(control.tf([5, 5], [1, 4]), 0.25, "tustin")
    for typed, controller in (("(5z - 4)/(z - 0.2)", in_z), ("5(s + 1)/(s + 4)", tustin)):
        exact = control.step_response(control.feedback(controller * plant), T).outputs
        assert gap(ctl.simulate(MOTOR, typed, T, dt=0.25).y, exact) < 1e-6
    design = ctl.design_studio(MOTOR, controller=3, inner="s", dt=0.25).design
    exact = control.step_response(design.closed(), T).outputs
    # A tachometer's derivative is not stepped exactly, as the blocks above are.
    assert gap(ctl.simulate(MOTOR, 3, T, inner="s", dt=0.25).y, exact) < 1e-4
