"""What one slide holds, and how much. All text is plain, and may hold what a user typed."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from altcore.reporting.content import Picture

MOST_WORDS = 130


@dataclass(frozen=True)
class Card:
    """A headline figure, with what it is above it and its terms below, on one line or several."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Remark:
    """A sentence after a word or two in bold."""

    lead: str
    text: str


@dataclass(frozen=True)
class Slide:
    """`description` stands for the picture in a screen reader. `notes` are for the speaker, and leave nothing out."""

    title: str
    sentence: str
    picture: Picture
    description: str
    cards: Sequence[Card]
    caution: Remark | None
    options: Sequence[Remark]
    notes: Sequence[str]


def breadth(text: str) -> int:
    """In characters, of which those of Chinese, Japanese and Korean count twice."""
    return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def fits(text: str, words: int, room: int) -> bool:
    return len(text.split()) <= words and breadth(text) <= room


def shortened(name: str, words: int, room: int) -> str:
    """The start of a name that a user typed, in whole words where it has any. Sentences are reworded instead."""
    if fits(name, words, room):
        return " ".join(name.split())
    kept = name.split()[:words]
    while kept[1:] and breadth(" ".join(kept)) >= room:
        kept.pop()
    text = " ".join(kept)
    while breadth(text) >= room:
        text = text[:-1]
    return text.rstrip(",;:.") + "…" * bool(text)
