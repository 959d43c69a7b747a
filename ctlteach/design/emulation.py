"""A controller designed in continuous time and run on a computer."""

from ctlteach.analysis.closed_loop import Loop
from ctlteach.design.discretise import equivalent
from ctlteach.design.sampled_loop import held
from ctlteach.models.systems import AnySystem, System, as_transfer, to_system
from ctlteach.models.transfer import Transfer


class Emulated(Loop):
    """The loop of a held plant and the equivalent of a continuous controller.

    The output is written `late` whole samples after the reading. With `method=None` nothing is
    sampled. `controller` stays the continuous design, and `digital` is what runs.
    """

    def __init__(
        self,
        plant: System,
        controller: System,
        dt: float,
        method: str | None = "tustin",
        *,
        late: int = 0,
        match_at: float | None = None,
    ) -> None:
        self.continuous = (as_transfer(plant), as_transfer(controller))
        if late not in range(11):
            raise ValueError(f"The lateness is a whole number of samples, 0 to 10, not {late!r}.")
        if method is None:
            super().__init__(*self.continuous)
            return
        digital = equivalent(self.continuous[1], dt, method, match_at=match_at)
        delayed = Transfer.sampled(digital.form.delayed(int(late)), dt)
        super().__init__(held(self.continuous[0], dt), delayed)

    @property
    def controller(self) -> AnySystem:
        return to_system(self.continuous[1])

    @property
    def digital(self) -> AnySystem:
        return to_system(self.parts[1])
