"""What panels say, and how the still painter sets it."""

import numpy as np
import pytest

import ctlteach as ctl


@pytest.mark.parametrize(("gain", "named"), [(1, True), (10, False)])
def test_the_nichols_chart_names_a_gain_margin_only_for_a_stable_loop(gain, named):
    scene = ctl.panels.nichols(ctl.Loop("1/(s + 1)^3", gain))
    labels = [item.text for item in scene.items if isinstance(item, ctl.Label)]
    assert ("GM up 18.1 dB" in labels) == any("GM" in text for text in labels) == named


def test_a_legend_of_two_rows_reads_across():
    names = [f"lamp zone {k}" for k in range(1, 6)]
    picture = ctl.show(ctl.panels.signals([0, 1], dict.fromkeys(names, 1)), size=(4.5, 3))
    picture.png()
    boxes = {t.get_text(): t.get_window_extent() for t in picture.axes[0].get_legend().get_texts()}
    assert len({round(box.y0) for box in boxes.values()}) == 2
    assert sorted(names, key=lambda name: (-round(boxes[name].y0), boxes[name].x0)) == names


def test_a_live_picture_has_twice_the_pixels_and_leaves_the_figure_as_it_was(monkeypatch):
    monkeypatch.delenv("CTLTEACH_STILL", raising=False)
    picture = ctl.plot_bode("1/(s + 1)")
    before = picture.png()
    data, metadata = picture._repr_mimebundle_()
    assert int.from_bytes(data["image/png"][16:20]) == 2 * metadata["image/png"]["width"]
    assert picture.png() == before


def arrowheads(curve):
    """The tip and the notch of each arrowhead on a still of the square from -1 to 1."""
    scene = ctl.Scene("", ctl.Axis("x", "", -1, 1), ctl.Axis("y", "", -1, 1), [curve])
    return [patch.get_xy()[[0, 2]] for patch in ctl.show(scene).axes[0].patches]


def test_arrows_spread_over_what_is_in_view_of_each_piece_and_point_along_it():
    x, y = [-1e6, 1e6, np.nan, 0, 0, np.nan, 5, 6], [0.5, 0.5, np.nan, 0, -9, np.nan, 5, 5]
    heads = np.array(arrowheads(ctl.Curve(x, y, arrows=2)))
    places = [(-0.5, 0.5), (0.5, 0.5), (0, -0.25), (0, -0.75)]
    assert heads.mean(axis=1) == pytest.approx(np.array(places), abs=0.03)
    directions = np.sign((heads[:, 0] - heads[:, 1]).round(6))
    assert directions.tolist() == [[1, 0], [1, 0], [0, -1], [0, -1]]


def test_given_ticks_replace_the_numbers_and_a_fine_grid_has_round_steps():
    x = ctl.Axis("x", "", -1, 1, ticks={-0.5: "−1", 0.9: "100", 7: "beyond"})
    scene = ctl.Scene("", x, ctl.Axis("phase", "°", -180, 0, step=45), fine=True)
    ax = ctl.show(scene).axes[0]
    assert [text.get_text() for text in ax.get_xticklabels()][:2] == ["−1", "100"]
    assert ax.get_xlim() == (-1, 1)
    assert ax.yaxis.get_minorticklocs()[:2] == pytest.approx([-165, -150])


@pytest.mark.parametrize(
    ("text", "over", "written"),
    [
        ("5(s + 2)", "s + 10", "5(s + 2) / (s + 10)"),
        ("s − 2", "s(s + 10)", "(s − 2) / (s(s + 10))"),
        ("3", "(s + 1)²", "3 / (s + 1)²"),
        ("3", "2s", "3 / (2s)"),
    ],
)
def test_a_fraction_written_on_one_line_keeps_its_meaning(text, over, written):
    assert str(ctl.Readout("C(s) =", text, over=over)) == f"C(s) = {written}"


def test_only_a_message_with_a_caret_is_set_in_fixed_width():
    with pytest.raises(ValueError) as refusal:
        ctl.system("1/(s + $)")
    assert ctl.Readout("", str(refusal.value)).points_at_text
    assert not ctl.Readout("", "Two\nlines.").points_at_text


def test_ticks_carry_their_whole_value_and_do_not_collide():
    scene = ctl.Scene("", ctl.Axis("ω", "", 1e-4, 1e7, log=True), ctl.Axis("y", "", -2e7, 2e7))
    ax = ctl.show(scene, size=(3, 3)).axes[0]
    assert {"−1e7", "0", "2e7"} <= {text.get_text() for text in ax.get_yticklabels()}
    boxes = [text.get_window_extent() for text in ax.get_xticklabels()]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_the_note_keeps_off_roots_and_a_label_off_curves():
    axis, root = ctl.Axis("", "", 0, 1), ctl.Markers([0.05], [0.04], "cross")
    items = [root, ctl.Curve([0.5, 1], [0.53, 0.53]), ctl.Label(0.5, 0.5, "beside")]
    ax = ctl.show(ctl.Scene("", axis, axis, items, note="A note.")).axes[0]
    note, label = (t.get_window_extent().transformed(ax.transData.inverted()) for t in ax.texts)
    assert note.y0 > 0.9 and label.x1 < 0.5
