"""A practice problem on screen: its statement, an answer box, and buttons for help."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets

from ctlteach.grading import showing
from ctlteach.grading.design import Design
from ctlteach.grading.showing import Bundle


def _fill(area: Any, bundles: Iterable[Bundle]) -> None:
    area.outputs = tuple(
        {"output_type": "display_data", "data": bundle, "metadata": {}} for bundle in bundles
    )


class PracticeBox:
    def __init__(self, practice: Any) -> None:
        self._practice = practice
        self._statement, self._verdict, self._help = (widgets.Output() for _ in range(3))
        self._tool = widgets.VBox()
        self._answer = widgets.Text(
            placeholder="Your answer, as you would write it; then Enter",
            description="Answer",
            layout={"flex": "1 1 22em", "max_width": "36em"},
            style={"description_width": "initial"},
        )
        # A text box's only message is that Enter was pressed in it.
        self._answer.on_msg(lambda *_: self._check())
        self._buttons = {
            name: _button(name, action)
            for name, action in {
                "Check": self._check,
                "Hint": self._hint,
                "Solution": self._solve,
                "Explorer": self._explore,
                "Another": practice.another,
            }.items()
        }
        self._buttons["Check"].button_style = "primary"
        controls = widgets.HBox(
            [self._answer, *self._buttons.values()], layout={"flex_flow": "row wrap"}
        )
        self.widget = widgets.VBox(
            [self._statement, self._tool, controls, self._verdict, self._help],
            layout={"border_left": "4px solid #008a69", "padding": "0 0 4px 10px"},
        ).add_class("ctl-practice")
        self.pose()

    def pose(self) -> None:
        practice, question = self._practice, self._practice.question
        statement = showing.markdown(repr(practice))
        _fill(self._statement, [statement, *showing.plots(question.plot_rows())])
        _fill(self._verdict, [])
        _fill(self._help, [])
        self._hints: list[Bundle] = []
        self._answer.value, self._tool.children = "", ()
        self._answer.layout.display = "none" if question.sketched else None
        self._buttons["Explorer"].layout.display = None if question.tool else "none"
        self._buttons["Hint"].disabled = False
        if question.sketched:
            self._explore()

    def _explore(self) -> None:
        self._tool.children = (self._practice.explore().widget,)
        self._buttons["Explorer"].layout.display = "none"
        if isinstance(self._practice.question, Design):
            self._answer.placeholder = "Leave this empty to check the explorer's design"

    def _check(self) -> None:
        practice, answer = self._practice, self._answer.value.strip() or None
        drawn = practice.question.sketched or isinstance(practice.question, Design)
        if answer is None and drawn and self._tool.children:
            answer = practice.explore()
        if answer is None:
            _fill(
                self._verdict, [showing.markdown("Type your answer in the box, or ask for a hint.")]
            )
            return
        checked = practice.check(answer)
        pictures = practice.comparison() if checked.verdict.answer is not None else []
        _fill(self._verdict, [checked.bundle, *pictures])

    def _hint(self) -> None:
        practice = self._practice
        self._hints.append(practice.hint().bundle)
        self._buttons["Hint"].disabled = practice.hints_shown == len(practice.hints)
        _fill(self._help, self._hints)

    def _solve(self) -> None:
        steps = self._practice.solution().steps
        self._buttons["Hint"].disabled = True
        _fill(self._help, (showing.step(step, f"*Step {k}.* ") for k, step in enumerate(steps, 1)))


def _button(name: str, action: Callable[[], Any]) -> Any:
    made = widgets.Button(description=name, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made
