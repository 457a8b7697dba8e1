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


@pytest.mark.parametrize("package", ["life", "study", "planning", "reporting/sections", "cli"])
def test_every_sign_in_the_texts_of_the_library_has_a_spelling(package):
    for path in (ROOT / "altcore" / package).rglob("*.py"):
        nodes = set(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = "".join(str(node.value) for node in nodes - docstrings if isinstance(node, ast.Constant))
        assert [sign for sign in set(texts) - {"?"} if piped(sign, "ascii") == "?"] == [], path


def test_a_piped_equation_keeps_its_minus_sign(tmp_path, monkeypatch):
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["fit", str(tmp_path / "motors.csv"), "--relation", "quadratic"]) == 0
    shown = stream.buffer.getvalue().decode("cp1252")
    assert ("32.7384 - 0.218999 × S" in shown, "?" in shown) == (True, False)
