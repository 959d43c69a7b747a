"""The kernel's side of a drag, on a simulated clock."""

from types import SimpleNamespace

import pytest

import ctlteach as ctl
from ctlteach.explorers import console
from tests.explorers.driving import board_of, find_widget


@pytest.fixture
def rig(monkeypatch):
    """An explorer whose model takes 0.2 s, and a way to send it a move."""
    rig = SimpleNamespace(now=50.0, computed=[], frames=[])
    monkeypatch.setattr(console, "time", SimpleNamespace(monotonic=lambda: rig.now))

    def model(a):
        rig.now += 0.2
        rig.computed.append(a)
        return a

    def panel(a):
        axis = ctl.Axis("", "", 0, 10)
        return ctl.Scene("", axis, axis, [ctl.Handle(a, 0, "a", lambda x, _: {"a": x})])

    def move(x, sent, passing=True):
        where = {"type": "move", "panel": 0, "item": 0, "gesture": "drag", "x": x, "y": 0}
        board._on_gesture(where | {"id": len(rig.frames), "sent": sent, "passing": passing})

    rig.explorer, rig.move = ctl.Explorer(model, {"a": (0, 10, 0)}, [panel]), move
    board = board_of(rig.explorer)
    board.send = lambda frame, _=None: rig.frames.append(frame)
    return rig


def test_moves_that_queued_behind_a_slow_frame_are_answered_but_only_the_last_is_drawn(rig):
    for x in range(1, 6):
        rig.move(x, sent=17 * x, passing=x < 5)
    assert rig.computed == [0, 1, 5]
    assert [frame["answer"]["id"] for frame in rig.frames] == [0, 1, 2, 3, 4]
    assert rig.frames[-1]["answer"]["cost"] == pytest.approx(200)


def test_a_network_that_slows_down_does_not_stop_the_picture(rig):
    for x in range(1, 6):
        rig.move(x, sent=200 * x)
        rig.now += 0.5
    assert rig.computed == [0, 1, 2, 3, 4, 5]


def test_letting_go_computes_nothing_again_and_brings_the_controls_up_to_date(rig):
    rig.move(3, sent=0)
    rig.move(3, sent=200, passing=False)
    assert rig.computed == [0, 3] and "panels" not in rig.frames[-1]
    assert find_widget(rig.explorer, "a").value == 60
