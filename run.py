"""Set up ALT Planner in .venv, then start it.

python run.py            start the app
python run.py test       run the tests; further arguments go to pytest
python run.py ARGUMENTS  run `altplan ARGUMENTS`; options alone go to `altplan serve`
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"ALT Planner needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    install("requirements.txt")
    if not arguments or arguments[0].split("=")[0] in ("--port", "--address", "--no-browser"):
        arguments = ["serve", *arguments]
    command = [str(PYTHON), "-m", "altcore.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # So that stopping this process stops the server.
    return subprocess.call(command)


def install(requirements: str) -> None:
    """Does nothing while the pins and the folder are those of the last complete installation."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt", requirements))
    stamp, wanted = VENV / f"{requirements}.installed", hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up. This takes a few minutes, the first time only.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        step([sys.executable, "-m", "venv", str(VENV)], "On Debian or Ubuntu, install python3-venv")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    step([*pip, "-r", requirements, "-e", "."], "Check the network connection, or delete the .venv folder")
    stamp.write_text(wanted)


def step(command: list[str], fix: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"Set-up failed, for the reason above. {fix}, and run this again.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
