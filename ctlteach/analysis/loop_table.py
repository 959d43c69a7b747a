"""What is found about a loop, and the table that shows it."""

from dataclasses import dataclass

from ctlteach.analysis.report import Report, Row
from ctlteach.models import typeset
from ctlteach.models.typeset import number


@dataclass(frozen=True, repr=False)
class LoopReport(Report):
    """What `loop_report` finds. Frequencies are in rad/s, angles in degrees, gains are ratios.

    A margin that nothing limits is infinite (0 for `gain_margin_down`). A figure that does not
    exist, such as the bandwidth of an unstable loop, is None.
    """

    stable: bool
    open_loop_rhp: int
    closed_loop_rhp: float
    closed_loop_on_axis: int
    encirclements: int | None
    gain_crossovers: tuple[tuple[float, float], ...]
    phase_crossovers: tuple[tuple[float, float], ...]
    gain_margin_up: float
    gain_margin_down: float
    phase_margin: float
    crossover: float | None
    delay_margin: float | None
    ms: float
    ms_frequency: float
    mt: float
    mt_frequency: float
    bandwidth: float | None
    system_type: int
    error_constant: float
    notes: tuple[str, ...]

    @property
    def gain_margin(self) -> float:
        """Whichever of the upward and downward margin is nearer to 1."""
        up, down = self.gain_margin_up, self.gain_margin_down
        return down if down and up * down > 1 else up

    @property
    def verdict(self) -> str:
        if self.stable:
            return "stable"
        if self.closed_loop_rhp:
            count = number(self.closed_loop_rhp)
            return f"unstable: {count} unstable closed-loop pole{'' if count == '1' else 's'}"
        if self.closed_loop_on_axis:
            return "not stable (marginally stable at best): poles on the stability boundary"
        return "not stable: the loop is ill-posed"

    def _title(self) -> str:
        return f"The closed loop is {self.verdict}"

    def _rows(self) -> list[Row]:
        gains = [f"{number(w, 'rad/s')}: margin {number(m, '°')}" for w, m in self.gain_crossovers]
        phases = [
            f"{number(w, 'rad/s')}: margin {typeset.ratio(m)}" for w, m in self.phase_crossovers
        ]
        constant = {0: "Kp", 1: "Kv", 2: "Ka"}.get(self.system_type, "error constant")
        unit = {0: "", 1: "1/s"}.get(self.system_type, f"1/s^{self.system_type}")
        counts = (self.open_loop_rhp, self.encirclements, self.closed_loop_rhp)
        down = self.gain_margin_down
        rows: list[Row] = [
            ("Nyquist count", "P = {}, N = {}, Z = {}".format(*map(number, counts))),
            *_listed("Gain crossover", gains),
            *_listed("Phase crossover", phases),
        ]
        if self.stable:
            rows += [
                ("Gain margin, up", typeset.ratio(self.gain_margin_up)),
                ("Gain margin, down", typeset.ratio(down) if down else "no lower limit"),
                ("Phase margin", number(self.phase_margin, "°")),
                ("Delay margin", number(self.delay_margin, "s")),
                ("Peak of |S|, Ms", typeset.ratio(self.ms)),
                ("Peak of |T|, Mt", typeset.ratio(self.mt)),
                ("Bandwidth", number(self.bandwidth, "rad/s")),
                (
                    "System type",
                    f"{self.system_type}, {constant} = {number(self.error_constant, unit)}",
                ),
            ]
        return rows

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def _listed(name: str, lines: list[str]) -> list[Row]:
    shown = lines[:4] + ["and more"] if len(lines) > 5 else lines or ["none"]
    return [(name if k == 0 else "", line) for k, line in enumerate(shown)]
