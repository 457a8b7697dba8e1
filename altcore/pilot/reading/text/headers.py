"""What a column's name says about it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from altcore.pilot.reading.text.cells import plain
from altcore.pilot.reading.text.labels import level_in
from altcore.pilot.reading.text.units import PREFIXED, known_unit, measures_life, standard_unit

# A label (serial number, date, operator) is data only if its values say so. A "tally" may be a count.
Hint = Literal["stress", "time", "lower", "upper", "status", "count", "tally", "label"]


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TEMPERATURE = vocabulary("temp temperature temperatur temperatura tmp tj температура 温度 온도")
HUMIDITY = vocabulary("humidity humidite humedad feuchte rh")
_STRESS = (
    _TEMPERATURE
    | HUMIDITY
    | vocabulary(
        "stress voltage spannung tension voltaje load last belastung pressure druck current strom "
        "strain field force torque vibration amplitude power speed dose concentration bias напряжение 电压 電圧"
    )
)
_TIME = vocabulary(
    "time times life lifetime ttf tte nf duration age runtime zeit dauer lebensdauer ausfallzeit laufzeit prufdauer "
    "ausfallzeiten temps duree tiempo tempo время 时间 時間 시간"
)
_LOWER = vocabulary("lower left start from begin lo low time1 t1 l von untere")
_UPPER = vocabulary("upper right end to stop hi high time2 t2 r u bis obere")
_BOUND_FILLERS = _TIME | vocabulary("bound limit interval inspection endpoint state of in grenze")
FAILURE_HEADERS = vocabulary(
    "event ttf failed fail fails failure failures rejects rejected dead died broken broke uncensored ausfall ausfalle "
    "ausgefallen defekt ausfallzeit ausfallzeiten defaillance defaillances defaillants fallo fallos fallas guasti"
)
SURVIVAL_HEADERS = vocabulary(
    "censored suspended suspension suspensions survived surviving survivor survivors running runout runouts unfailed "
    "zensiert durchlaufer uberlebende survivants supervivientes"
)
_FAILURE_COUNTS = vocabulary("failures fails rejects ausfalle defaillances fallos fallas guasti")
START_HEADERS = vocabulary("start started begin beginn anfang debut inicio initial install installed installation")
_PASSING = SURVIVAL_HEADERS | vocabulary("pass passed passes passing good ok remaining working alive")
SUMMARIES = vocabulary(
    "mean average avg median mttf mtbf std stdev stddev sd deviation dev variance var cv min max minimum maximum range "
    "sum total count n b1 b10 b50 t50 l10 beta eta sigma mu shape scale slope failures mittelwert moyenne media"
)
CENSOR_HEADERS = vocabulary("cens censor censoring cnsr")
_STATUS = vocabulary("status state result outcome zustand ergebnis etat statut estado статус 状态 状態 상태")
_COUNT = vocabulary("count counts freq frequency qty quantity anzahl haufigkeit cantidad stuckzahl 数量")
_THINGS = vocabulary("units items samples devices specimens parts duts pieces pcs stuck")
_TALLY = _THINGS | vocabulary("n f w number num weight weights wt wgt size tested multiplicity repeats")
_COUNT_FILLERS = _TALLY | vocabulary("no of in on test group state unit item sample device specimen part case row der")
# Names such as `log time`, `1/Temp` and `ArrTemp`: a function of a quantity, which must not pass for the quantity.
_DERIVED = re.compile(r"(?<![a-z])(ln|log|log10|inv|inverse|recip|reciprocal|arr|arrhenius)(?![a-z])|^10* ?/")
_MULTIPLE = re.compile(
    r"(?:(?<![a-z])[x×] ?|(?=10\^|10[³⁶]|[a-z]))(10\^\d|10[³⁶]|1e\d|1(?:,?000)+|thousand|million|kilo|mega)"
)
_IDENTITY = vocabulary("id serial sn date datum timestamp mode code comment comments note notes remark remarks")
NUMBER_HEADERS = vocabulary("no nr number")
SERIAL_HEADERS = vocabulary("serial sn s n seriennummer dut unit device specimen sample id")
_LABEL = vocabulary(
    "unit no nr sample specimen item part device dut row rownames index obs run order operator technician chamber "
    "oven rack slot position socket board channel lot batch group name unnamed seriennummer probe kammer prufer "
    "replicate rep fixture tester station rig bench wafer die site cavity"
)
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")


class Header(NamedTuple):
    name: str
    words: tuple[str, ...]
    unit: str | None
    hint: Hint | None

    @property
    def is_temperature(self) -> bool:
        return self.hint == "stress" and self.says(_TEMPERATURE)

    @property
    def phrase(self) -> str:
        return " ".join(self.words)

    @property
    def stem(self) -> str:
        """The name without its unit in brackets."""
        brackets = _BRACKETS.search(self.name)
        return self.name[: brackets.start()].strip() or self.name if brackets and self.unit else self.name

    def says(self, words: Iterable[str]) -> bool:
        return not set(self.words).isdisjoint(words)

    @property
    def counts_passes(self) -> bool:
        return self.says(_PASSING) and not self.says(FAILURE_HEADERS)

    @property
    def counts_failures(self) -> bool:
        """Whether the name suggests a number of failures, and not one unit's fate."""
        words = set(self.words)
        numbered = "#" in self.name.split(" #")[0] or words & (_COUNT | {"number", "num", "n", "units"})
        return bool(words & _FAILURE_COUNTS or (words & FAILURE_HEADERS and numbered))


def folded(text: str) -> str:
    """The text without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def parse_header(name: str) -> Header:
    return Header(name, *_meaning(plain(name)[:200]))


@lru_cache(maxsize=4096)
def _meaning(text: str) -> tuple[tuple[str, ...], str | None, Hint | None]:
    """Remembered, since the search for a heading reads the same cells under every separator."""
    brackets = [inside for inside in _BRACKETS.findall(text) if "=" not in inside]
    stem = re.sub("^# ?(?=in |of )", "Number ", _BRACKETS.sub(" ", text).strip())
    tokens = _tokens(stem)
    words = tuple(map(folded, tokens))
    unit = standard_unit(max(brackets, key=lambda inside: bool(known_unit(inside)), default=None))
    if not known_unit(unit or ""):
        unit = _unit_among(stem, tokens) or unit
    hint = "tally" if text == "#" else _hint(words, unit)
    if hint in ("time", "stress") and (_DERIVED.search(" ".join(words)) or _DERIVED.match(text)):
        return words, None, "label" if hint == "time" else None
    times = _MULTIPLE.search(text.lower()) if hint == "time" and known_unit(unit or "") and not level_in(text) else None
    if times and not (times[1] in ("kilo", "mega") and any(known_unit(one[0]) for one in PREFIXED.finditer(text))):
        unit = f"{times[1]} {unit}"
    return words, unit, hint


def _tokens(stem: str) -> list[str]:
    tokens = []
    # Apart from its prefix, the Newtons of `ForceKiloNewtons` would be a thousand times too small.
    stem = PREFIXED.sub(
        lambda found: f" {found[1]}{found[3]}".lower() if found[1] and known_unit(found[0]) else found[0], stem
    )
    for token in re.findall(r"kV/mm|%RH|[%℃℉]|°?[^\W_]+", stem):
        # TempC and PStress are two words, but kV and MPa are one.
        parts = re.split(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", token)
        tokens += [token] if known_unit(token) else parts
    return tokens


def _unit_among(stem: str, tokens: list[str]) -> str | None:
    if re.search(r"\bper\b", stem.lower()) or (sum(map(bool, map(known_unit, tokens))) > 1 and "/" in stem):
        return None
    words = set(map(folded, tokens))
    timed, stressed = bool(words & (_TIME | _LOWER | _UPPER)), bool(words & _STRESS)
    units = []
    for place, token in enumerate(tokens):
        unit = known_unit(token)
        # A lone letter is a unit only after a word that it could measure: `Temp C`, but not `Lot C`.
        fits = timed if measures_life(unit) else stressed
        if unit and (len(token) > 1 or not token.isalpha() or (place and fits)):
            units.append((not fits, unit))
    return min(units, key=lambda found: found[0])[1] if units else None


def _hint(words: tuple[str, ...], unit: str | None) -> Hint | None:
    present, phrase = set(words), " ".join(words)
    core = {word for word in words if word not in _BOUND_FILLERS and not measures_life(known_unit(word))}
    if present & _IDENTITY and not present & (_STATUS | CENSOR_HEADERS):
        return "label"
    if re.match("last (insp|seen|ok|good)", phrase):
        return "lower"
    # `U [kV]` and `High (°C)` are stresses, not the ends of an interval.
    if phrase == "u" or (known_unit(unit or "") and not measures_life(unit)):
        core.clear()
    if len(core) == 1 and core <= _LOWER:
        return "lower"
    if len(core) == 1 and core <= _UPPER:
        return "upper"
    if present & _TIME or (measures_life(unit) and phrase != "stress"):
        return "time"
    if present & _STRESS:
        return "stress"
    if present & (FAILURE_HEADERS | SURVIVAL_HEADERS) or phrase in ("f s", "f or s", "p f", "pass", "run out"):
        return "status"
    if re.match("(number|no|num) in", phrase) or (re.match("(number|no|num|n) ", phrase) and words[-1] in _THINGS):
        return "count"
    if present & _COUNT and (not unit or unit.lower() in _TALLY | {"-"}):
        return "count" if present <= _COUNT | _COUNT_FILLERS else "tally"
    if present & (_STATUS | CENSOR_HEADERS):
        return "status"
    if known_unit(unit or ""):
        return "stress"
    sized = words[-1:] == ("size",) and present <= _COUNT_FILLERS
    if present & _TALLY and not unit and (sized or present <= _TALLY | {"of"}):
        return "tally"
    return "label" if present & _LABEL or not words else None
