"""Fonts on this machine for the characters that the bundled one lacks, such as Chinese, Japanese and Korean."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
# Beginnings of file names on Windows, macOS and Linux, best first. Japanese draws some shared characters its own way.
_USUAL = ("msyh.", "msjh.", "malgun.", "pingfang", "applesdgothic", "notosanscjk-regular", "notosanscjk", "wqy")
_JAPANESE = ("yugothr.", "meiryo.", "msgothic.", "notosanscjk-regular", "ipa")
_KANA = re.compile("[\u3040-\u30ff]")


def stand_ins(text: str) -> dict[str, Path | None]:
    """For each character that the bundled font lacks, the file of a font that has it, if there is one."""
    missing = frozenset() if text.isascii() else frozenset(sign for sign in text if _is_missing(sign))
    return _choose(missing, _installed()) if missing else {}


def complete_fonts(figure: Figure) -> None:
    """Lets each text of a finished figure fall back on the fonts that it needs."""
    for text in figure.findobj(Text):
        if paths := sorted(set(filter(None, stand_ins(text.get_text()).values()))):
            text.set_fontfamily([*text.get_fontfamily(), *map(_family, paths)])


def _is_missing(sign: str) -> bool:
    return sign != "\n" and ord(sign) not in _bundled_characters()


@cache
def _bundled_characters() -> frozenset[int]:
    return frozenset(FT2Font(str(BUNDLED / "DejaVuSans.ttf")).get_charmap())


@cache
def _installed() -> tuple[Path, ...]:
    """Matplotlib's own list would miss fonts that were installed after its first run."""
    return tuple(sorted(map(Path, font_manager.findSystemFonts())))


@lru_cache(maxsize=256)
def _choose(missing: frozenset[str], installed: tuple[Path, ...]) -> dict[str, Path | None]:
    """As few fonts as will do, so that a name is in one style."""
    offers = []
    for path, font in _fonts(installed, _JAPANESE + _USUAL if any(map(_KANA.match, missing)) else _USUAL):
        offers.append((path, {sign for sign in missing if font.get_char_index(ord(sign))}))
        if offers[-1][1] == missing:
            break
    offers.sort(key=lambda offer: -len(offer[1]))
    return {sign: next((path for path, signs in offers if sign in signs), None) for sign in missing}


def _fonts(installed: tuple[Path, ...], preferred: tuple[str, ...]) -> Iterator[tuple[Path, FT2Font]]:
    """Of a collection (.ttc), the first font stands for all: its fonts differ in style, not in their characters."""

    def rank(path: Path) -> tuple[int, bool]:
        name = path.name.lower()
        place = next((place for place, start in enumerate(preferred) if name.startswith(start)), len(preferred))
        return place, bool(re.search("bold|black|light|thin|italic", name))

    for path in sorted(installed, key=rank):
        try:
            font = FT2Font(str(path))
        except (OSError, RuntimeError):
            continue
        # The last resort claims every character, and draws a box for it.
        if font.scalable and not re.search("last ?resort|emoji", font.family_name, re.IGNORECASE):
            yield path, font


@cache
def _family(path: Path) -> str:
    """A name of our own, which no other file of the same family can answer to."""
    name = f"Stand-in {path}"
    font_manager.fontManager.ttflist.append(font_manager.FontEntry(str(path), name=name, weight=400, size="scalable"))
    return name
