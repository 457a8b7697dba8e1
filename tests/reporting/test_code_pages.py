import ast
import io
import sys

import pytest

from altcore.cli.main import main
from altcore.pilot.examples import EXAMPLES
from altcore.reporting.formats.code_pages import spell_out
from benchmarks.common import ROOT


def piped(text, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    spell_out(stream)
    stream.write(text)
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "ln(life) = -13.4 + 9,724/T; beta <= 2 × 10^-5 at 130 °C, Prüfung ??"),
        ("ascii", "ln(life) = -13.4 + 9,724/T; beta <= 2 x 10^-5 at 130 degC, Prufung ??"),
        ("cp932", "ln(life) = -13.4 + 9,724/T; β <= 2 × 10^-5 at 130 °C, Prufung 試験"),
    ],
)
def test_signs_are_spelt_only_where_the_code_page_lacks_them(encoding, expected):
    shown = piped("ln(life) = −13.4 + 9,724/T; β ≤ 2 × 10⁻⁵ at 130 °C, Prüfung 試験", encoding)
    assert shown.replace("－", "-") == expected  # cp932 has a wide minus sign of its own.


def test_every_sign_that_the_library_writes_has_a_spelling():
    """The reader's own lists hold words of other languages, which it matches and does not write."""
    for path in (ROOT / "altcore").rglob("*.py"):
        if "reading" not in path.parts and path.name not in ("fonts.py", "pdf_fonts.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            texts = [node.value for node in set(ast.walk(tree)) - docstrings if isinstance(node, ast.Constant)]
            signs = {sign for text in texts if isinstance(text, str) for sign in text if "\xa0" <= sign < "\ud800"}
            assert [sign for sign in signs if piped(sign, "ascii") == "?"] == [], path


def test_a_piped_equation_keeps_its_minus_sign(tmp_path, monkeypatch):
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["fit", str(tmp_path / "motors.csv")]) == 0
    shown = stream.buffer.getvalue().decode("cp1252")
    assert ("-13.3" in shown, "?" in shown) == (True, False)
