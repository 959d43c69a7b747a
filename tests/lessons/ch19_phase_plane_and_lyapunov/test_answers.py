"""The folded answers of lesson 19."""

from pytest import approx

from ctlteach import lessons
from tests.lessons.shared.read_outs import said, shown


def test_the_portrait_answer():
    explorer = lessons.phase_portrait_explorer()
    assert [said(explorer, "Origin", a1=a1) for a1 in (4.5, 4.45)] == [
        "stable node",
        "stable focus",
    ]


def test_the_switching_answer():
    explorer = lessons.switching_curve_explorer()
    for braking, zone, arrival in ((1.4, 0, 6.5), (0.7, 0, 4.2), (0.95, 0.05, 3.9)):
        assert shown(explorer, "Within", braking=braking, zone=zone) == approx([arrival], abs=0.05)
    assert said(explorer, "Chatter") == "none"


def test_the_level_set_answer():
    explorer = lessons.level_sets_explorer()
    assert said(explorer, "V never", example="spring, circles") == "no"
    assert said(explorer, "V never", example="spring, from P") == "yes"
    assert said(explorer, "Return", "At the", example="fading damper", x1=1.5, x2=0) == "no | yes"
    assert said(explorer, "At the", x1=2.5) == "no"


def test_the_sector_answer():
    explorer = lessons.sector_explorer(k1=0)
    assert [said(explorer, "Circle", k2=k2)[:3] for k2 in (0.94, 0.98)] == ["met", "not"]
    assert shown(explorer, "Pumped", k2=1.6)[0] < 1 < shown(explorer, "Pumped", k2=1.7)[0]
    assert shown(explorer, "Pumped", k1=4, k2=5) == [0.84]
    assert said(explorer, "Circle").startswith("met")
