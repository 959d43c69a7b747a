"""What must be read from lesson 02's plot is inside its frame, and gives the answer."""

import numpy as np
import pytest

from ctlteach.grading import bank


@pytest.mark.parametrize("student", range(20))
def test_the_kiln_can_be_read_from_its_plot(student):
    question = (
        bank.find("02_dynamic_models").in_edition(2).version("kiln_from_a_plot", f"{student}")
    )
    (scene,) = question.plots[0].scenes()
    t, y = scene.items[-1].x, scene.items[-1].y
    final, start = np.interp(scene.x.high, t, y), t[np.argmax(y > 0)]
    reading = [final / question.given["power"], np.interp(0.63 * final, y, t) - start, start]
    assert final < scene.y.high and question.judge(reading).credit == 1
