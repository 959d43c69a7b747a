"""What panels say, and how the still painter sets it."""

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
