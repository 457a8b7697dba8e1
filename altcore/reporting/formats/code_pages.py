"""Plain spellings for signs that an output's encoding lacks, as a Windows code page does when output is piped."""

import codecs
import io
import re
import unicodedata

_SPELLINGS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("·⋅∙•", "*"),
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("⁄÷", "/"),
    **{"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "→": "->", "←": "<-", "∞": "infinity"},
    **{"°": "deg", "√": "sqrt ", "∝": "proportional to", "Σ": "sum ", "Ω": "ohm", "‰": " per mille", "\ufffd": "?"},
    **{"€": "EUR", "£": "GBP", "¥": "yen", "ß": "ss", "∆": "Delta"},
}


def spell_out(*streams: object) -> None:
    """Makes these streams spell what they cannot encode."""
    codecs.register_error("altplan-spell", _spell)
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="altplan-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, place = error.object, error.start
    starts_power = _is_raised(text[place]) and not (place and _is_raised(text[place - 1]))
    return "^" * starts_power + _spelling(text[place]), place + 1


def _is_raised(sign: str) -> bool:
    return unicodedata.decomposition(sign).startswith("<super>")


def _spelling(sign: str) -> str:
    if sign.isascii() or sign in _SPELLINGS:
        return _SPELLINGS.get(sign, sign)
    if unicodedata.combining(sign):
        return ""
    name = unicodedata.name(sign, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    if (parts := unicodedata.normalize("NFKD", sign)) != sign and "?" not in (plain := "".join(map(_spelling, parts))):
        return plain
    return "?"
