"""What the names and units of columns mean."""

import math
import re
import unicodedata

PREFIXES = {
    "p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "Meg": 1e6, "G": 1e9
}  # fmt: skip


def _scales(*groups: tuple[float, str]) -> dict[str, float]:
    return {word: scale for scale, words in groups for word in words.split()}


# Each is keyed by `plain` spellings, with any plural s left off.
SECONDS = _scales(
    (1, "s sec secs second seconde sek sekunde sekunden seg segundo secondi с сек 秒"),
    (1e-3, "ms msec mseg milli millisec millisecond millisekunden milisegundo мс 毫秒"),
    (1e-6, "us μs usec μsec micro microsec microsecond мкс"),
    (1e-9, "ns nsec nanosecond"),
    (1e-12, "ps picosecond"),
    (60, "min minute minuten minuto minuti мин 分"),
    (3600, "h hr hour std stunden hora heure ч"),
    (86400, "d day"),
)
RAD_PER_SECOND = _scales(
    (1, "rad/s rad/sec rads radps rad_s rad_per_s rad/second radians/second 1/s rad·s-1 рад/с"),
    (1e3, "krad/s"),
    (2 * math.pi, "hz hertz cps гц"),
    (2e3 * math.pi, "khz кгц"),
    (2e6 * math.pi, "mhz"),
    (2e9 * math.pi, "ghz"),
    (math.pi / 30, "rpm cpm"),
)
DEGREES = _scales((1, "° o deg degree grad grado degre grau град"), (180 / math.pi, "rad radian"))
_OTHER_UNITS = (
    "v volt mv kv a amp ampere ma ua w watt kw mw % percent pct °c degc c celsius °f degf k kelvin "
    "m cm mm m/s rps deg/s pa kpa bar mbar psi n nm g kg l/min db dbv dbm v/v ratio count - "
    "sequence"
)
_UNITS = dict.fromkeys([*SECONDS, *RAD_PER_SECOND, *DEGREES, *_OTHER_UNITS.split()], 1.0)

_ROLES = {
    "time": r"t|t[mu]s|tout|time\w*|\w*time|elapsed|tiempo|tempo|temps|\w*zeit\w*|tijd|tid|czas|"
    r"cas|aika|zaman|waktu|время|时间|時間|時刻|시간|clock|hora|heure",
    "index": r"index|idx|samples?|sequence|seq|no|nr|n|i|k|row|scan|record|points?|muestra|#",
    "input": r"u|ue|[uv]?in|input|pwm|duty|heater|q|power|op|mv|co|valve|command|cmd|"
    r"control\w*|drive|throttle|actuator|dac|step|stimulus|entrada|eingang\w*|entree|ingresso|"
    r"stell\w+|commande|heiz\w*|potencia|leistung|puissance|вход|输入|入力",
    "supply": r"v|volt\w*|spannung|tension|tensao",
    "output": r"y|ua|[uvy]?out|output|pv|response|measured|measurement|salida|saida|ausgang\w*|"
    r"sortie|uscita|istwert|выход|输出|出力",
    "set point": r"sp|setpoint|set|ref|reference|referencia|target|sollwert|consigne|consigna",
    "aside": r"ambient|amb|room|error|err|dt|fit|fitted|model|predicted|status|flag",
    "frequency": r"f|fre[qck]\w*|w|ω|omega|kreisfrequenz|pulsation|частота|频率|周波数",
    "angular": r"w|ω|omega|angular|kreisfrequenz|pulsation",
    "gain": r"gain|mag\w*|ampl\w*|amp|db|abs|ratio|modul\w*|betrag|verstarkung|ganancia|ganho|"
    r"guadagno|амплитуда|增益|ゲイン",
    "phase": r"pha\w*|ph|phi|φ|θ|angle|arg|fase|desfase|dephasage|winkel|фаза|相位|位相",
    "lag": r"lag",
    "loss": r"atten\w*|loss|dampfung|atenua\w*",
    "real": r"re|real\w*",
    "imaginary": r"im|imag\w*",
}


def plain(text: str) -> str:
    """Text without case, accents or full-width forms."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts)).strip()


def scale(unit: str, table: dict[str, float]) -> float | None:
    if unit == "mHz" and table is RAD_PER_SECOND:
        return 2e-3 * math.pi
    word = plain(unit).replace(" ", "").rstrip(".")
    return table.get(word) or (table.get(word.removesuffix("s")) if len(word) > 3 else None)


def is_unit(text: str) -> bool:
    return scale(text, _UNITS) is not None


def base_unit(unit: str) -> tuple[float, str]:
    """A unit as a multiple of the one without its prefix: mV is (0.001, V)."""
    if seconds := scale(unit, SECONDS):
        return seconds, "s"
    if unit in PREFIXES:
        return PREFIXES[unit], ""
    if unit[:1] in (*PREFIXES, "K") and is_unit(unit[1:]):
        return PREFIXES.get(unit[0], 1e3), unit[1:]
    return 1.0, unit


def suggests(name: str, role: str) -> bool:
    """Whether a word of the name goes with this role."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return any(
        re.fullmatch(_ROLES[role], word) for word in re.findall(r"[^\W\d_]+|#", plain(spaced))
    )


def is_telling(name: str) -> bool:
    return any(suggests(name, role) for role in ("time", "frequency", "input", "output", "phase"))


def unit_of(name: str) -> str:
    """The unit in a heading such as `Time (ms)`, `t/ms`, `Zeit in s`, `time_ms` or `millis`."""
    name = unicodedata.normalize("NFKC", name).strip()
    groups = [text.strip() for text in re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", name)]
    # V(out) and I(R1) are the names of signals in a circuit simulator.
    if re.search(r"\b[VI]\w?\(", name) and not any(map(is_unit, groups)):
        return ""
    if any(groups):
        return next((text for text in reversed(groups) if is_unit(text)), groups[-1])
    name = name.removesuffix("()")
    if joined := re.fullmatch(r"(?i)(?:t|time)(ms|us|millis|micros)", name):
        return joined[1]
    for cut in re.finditer(r"[\s_/,.:-]+|(?<=[a-z])(?=[A-Z°%])", name):
        tail = name[cut.end() :]
        # In `Channel A` and `Sensor_C` the letter is a name.
        lettered = len(tail) == 1 and tail not in "sShV%°" and "/" not in cut[0]
        if is_unit(tail) and not (lettered and not plain(name).startswith("t")):
            return tail
    return name if is_unit(name) and (len(name) > 1 or name in "s%°") and name != "MV" else ""
