"""The usual kinds of homework problem, each done as a student would, with public names only."""

import control
import numpy as np
import pytest
import sympy

import ctlteach as ctl

MOTOR = "1/(s(s + 1))"


def overshoot(zeta):
    return 100 * np.exp(-np.pi * zeta / np.sqrt(1 - zeta**2))


def lines(figure, k=0):
    return [line.get_xydata() for line in figure.axes[k].lines]


def writing(figure):
    return " | ".join(text.get_text() for ax in figure.axes for text in ax.texts)


def test_a_locus_against_a_parameter_that_is_not_a_gain():
    L = "4/(s(s + a))"
    assert ctl.locus_report(L, against="a").breakaways == ((-2, 4),)
    figure = ctl.plot_locus(L, against="a", parameters={"a": 1})
    assert f"overshoot {overshoot(0.25):.1f} %" in writing(figure)

    studio = ctl.design_studio(L, gain=1, parameters={"a": 1}, against="a")
    locus = next(scene for scene in studio.scenes if scene.title == "Root locus against a")
    studio.set(**locus.handles[0].move(-1, np.sqrt(3)))
    assert studio.design.step().overshoot_pct == pytest.approx(overshoot(0.5), abs=0.2)


def test_varying_a_parameter_and_designing_for_several_plants():
    plants = ctl.system("A/(s(s + a))", parameters={"A": 4, "a": (1, 3)})
    peak = np.nanmax(np.vstack(lines(ctl.plot_step(ctl.feedback(plants))))[:, 1])
    assert peak == pytest.approx(1 + overshoot(0.25) / 100, abs=0.003)

    specs = ctl.Specs(overshoot_pct=20)
    assert specs.check(plants, controller=1).outcomes[0].shown == "44.4 % (a = 1)"
    studio = ctl.design_studio(
        {"light": "4/(s(s + 2))", "heavy": "4/(s(s + 1))"}, gain=1, specs=specs
    )
    assert "✗ Overshoot ≤ 20 %: 44.4 % (heavy)" in map(str, studio.readouts)
    studio.set(gain=0.25)
    assert "✓ Overshoot ≤ 20 %: 16.3 % (heavy)" in map(str, studio.readouts)


def test_reducing_a_block_diagram_and_finding_a_sensitivity():
    diagram = "E = R - Y; U = K E - k_t s Y; Y = U/(s(s + a))"
    s, K, k, a = sympy.symbols("s K k_t a")
    bottom = s**2 + (a + k) * s + K
    assert ctl.explain(diagram, "mason").values["transfer_function"].equals(K / bottom)
    assert ctl.explain(diagram, "sensitivity", to="a").values["sensitivity"].equals(-a * s / bottom)


def test_an_inner_rate_loop_a_prefilter_and_feedforward():
    # The inner loop alone moves the pole at +1 to -2.
    studio = ctl.design_studio("1/(s(s - 1))", gain=4, inner="3s")
    assert studio.design.report.stable
    assert np.poly(studio.design.poles) == pytest.approx([1, 2, 4])

    studio = ctl.design_studio("1/s", controller="2(s + 2)/s", prefilter="2/(s + 2)")
    assert studio.design.step().overshoot_pct == pytest.approx(overshoot(0.5))

    studio = ctl.design_studio("1/(s + 1)", gain=3, feedforward=1)
    assert studio.design.steady_error() == 0


def test_a_ramp_an_impulse_and_a_given_input_with_dead_time():
    G, t = "exp(-2s)/(s + 1)", np.linspace(0, 8, 161)
    since = np.maximum(t - 2, 0)
    ramp = ctl.simulate(G, t=t, reference="ramp")
    assert ramp.y == pytest.approx(since - 1 + np.exp(-since), abs=2e-3)
    assert max(line[:, 1].max() for line in lines(ramp.plot())) == pytest.approx(8)
    assert ctl.simulate(G, t=t, reference="impulse").y[-81] == pytest.approx(np.exp(-2), abs=1e-3)
    given = ctl.simulate(G, t=t, reference=np.sin(t))
    assert given.y == pytest.approx((np.sin(since) - np.cos(since) + np.exp(-since)) / 2, abs=2e-3)


def test_designing_in_z():
    studio = ctl.design_studio(ctl.system("0.1/(z - 0.9)", dt=0.1), controller="4z/(z - 1)")
    assert np.poly(studio.design.poles) == pytest.approx([1, -1.5, 0.9])
    assert "ζ = 0.5" in writing(studio.figure())
    assert "u[k] = u[k-1] + 4*e[k]" in repr(studio)

    studio = ctl.design_studio("1/s", gain=5, dt=0.1)
    assert studio.design.poles == pytest.approx([0.5])


def test_saturating_a_lead_and_adding_a_dead_zone():
    t = np.linspace(0, 0.2, 21)
    run = ctl.simulate(MOTOR, "70(s + 2)/(s + 10)", t, limits=2)
    assert run.u == pytest.approx(np.full(21, 2))
    assert run.y == pytest.approx(2 * (t - 1 + np.exp(-t)), abs=1e-5)
    # The loop comes to rest where the demand 2e just reaches the dead zone.
    assert ctl.simulate("1/s", 2, 10, dead_zone=0.3).error[-1] == pytest.approx(0.15, abs=1e-4)


def test_inverting_a_laplace_transform():
    working = ctl.explain("5/(s(s^2 + 2s + 5))", "inverse laplace")
    assert "f(t) = 1 - e^(-t) cos 2t - 0.5e^(-t) sin 2t" in repr(working)


def test_an_inverse_nyquist_curve_and_an_improper_locus():
    L = ctl.system("2/(s(s + 1)(s + 2))")
    assert "−3 at ω = 1.41" in writing(ctl.plot_nyquist(1 / L))
    improper = "s(s + 2)/(s + 4)"
    assert sorted(s.real for s, _ in ctl.locus_report(improper).breakaways) == pytest.approx(
        [-4 - np.sqrt(8), -4 + np.sqrt(8)]
    )
    poles = lines(ctl.plot_locus(improper))[-1] @ [1, 1j]
    assert np.poly(poles) == pytest.approx([1, 3, 4])


def test_a_reduced_estimator_for_any_sensor():
    plant = control.ss([[0, 1, 0], [0, 0, 1], [0, -2, -3]], [[0], [0], [1]], [[1, 3, 0.5]], 0)
    estimator = ctl.lessons.reduced_estimator(plant, poles=[-8, -9])
    K = ctl.lessons.place(plant.A, plant.B, [-2, -3, -4])
    closed = ctl.Loop(plant, ctl.lessons.compensator(estimator, K))
    assert sorted(closed.poles.real) == pytest.approx([-9, -8, -4, -3, -2])


def test_bode_asymptotes_over_the_plot():
    w, db = lines(ctl.plot_bode("100(s + 1)/(s(s + 10))", asymptotes=True))[-1].T
    assert np.interp(np.log([0.1, 1, 10, 100]), np.log(w), db) == pytest.approx([40, 20, 20, 0])
