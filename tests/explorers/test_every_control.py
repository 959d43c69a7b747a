"""Every control of every explorer goes to both ends, on awkward plants too."""

import pytest

import ctlteach as ctl
from tests.explorers.catalogue import lesson_explorers
from tests.explorers.driving import assert_sound, drive_everything, sweep

GENERAL = ["root_locus_explorer", "nichols_explorer", "ziegler_nichols_explorer", "design_studio"]
AWKWARD = [
    "exp(-5s)/((10s+1)(60s+1))",
    "1/(s^2-1)",
    "exp(-0.2s)/(s-1)",
    "(6-s)/(s(s^2+4s+13))",
    "1/s^2",
    "1/(s^2+4)",
    "-2/(s+1)",
    "(1-s)/(1+s)",
    "s/(s+1)^2",
    "(s-1)/((s-1)(s+2))",
    "1e15/(10s^2+1.01e7s+1e11)",
    "exp(-s)",
    "1/(s+1)^12",
]


@pytest.mark.parametrize("name", lesson_explorers())
def test_lesson_explorer(name):
    drive_everything(lesson_explorers()[name]())


@pytest.mark.parametrize("name", GENERAL)
def test_general_explorer(name):
    drive_everything(getattr(ctl, name)(ctl.plant("oven")))


@pytest.mark.parametrize("plant", AWKWARD)
@pytest.mark.parametrize("name", GENERAL)
def test_general_explorer_on_an_awkward_plant(name, plant):
    explorer = getattr(ctl, name)(plant)
    modes = {
        "ziegler_nichols_explorer": [
            {"experiment": e} for e in ("reaction curve", "ultimate gain", "relay")
        ],
        "design_studio": [{"panels": ["Bode", "Nyquist", "S/T", "disturbance"]}],
    }
    for mode in modes.get(name, [{}]):
        explorer.set(**mode)
        assert_sound(explorer, f"{mode}")
        sweep(explorer, f"{mode}")
