"""From the bytes of a text file to its characters."""

import codecs
import re

from charset_normalizer import from_bytes

from altcore.errors import PilotError
from altcore.pilot.reading.result import MendableError, Reading

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE = 20_000


def decode(data: bytes, reading: Reading) -> str:
    encoding = reading.options.encoding
    if encoding:
        try:
            text = data.decode(encoding)
        except (LookupError, ValueError):
            raise MendableError(
                f"The file cannot be decoded as '{encoding}'. Common encodings are utf-8, utf-16 and cp1252.",
                "--encoding NAME",
            ) from None
    else:
        text = _detected(data, reading)
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    head = text[:_SAMPLE]
    if head.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x1a]", head)) > len(head) / 50:
        raise PilotError("The file is neither a text table nor an Excel workbook. Save the data as .csv or .xlsx.")
    return text


def _detected(data: bytes, reading: Reading) -> str:
    encoding = _unicode_form(data) or _code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # A damaged character in a number or a status makes a bad row, so nothing is lost unseen.
        reading.notes.append(f"Some characters are not valid {encoding}, and are shown as \ufffd.")
        return data.decode(encoding, "replace")
    reading.settle(encoding=encoding)
    if encoding in _CODE_PAGES:
        reading.notes.append(f"The text was read as {encoding}. Choose another encoding if names look garbled.")
    return text


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Code pages seldom form valid sequences, so a text made mostly of them is UTF-8 with stray bytes.
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return "utf-8" if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray else None


def _code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    # Lone accents and degree signs are too little for statistics, and nearly always Western.
    if not re.search(rb"[\x80-\xff]{2}", sample):
        return _CODE_PAGES[0]
    texts = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    pages = [page for page, text in texts.items() if re.search("°[CF]|℃", text)] or _CODE_PAGES
    matches = from_bytes(sample, cp_isolation=pages)
    ranks = {codecs.lookup(name).name: match.chaos for match in matches for name in match.could_be_from_charset}
    return min(pages, key=lambda page: ranks.get(page, 1.0))
