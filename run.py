"""Set up ALT Planner in .venv, then start it.

python run.py            start the app
python run.py test       run the tests on all cores; further arguments go to pytest
python run.py ARGUMENTS  run `altplan ARGUMENTS`; options alone go to `altplan serve`

Any Python from 3.7 can run this file, which then looks for one that the pinned packages support.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from subprocess import DEVNULL

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = VENV / "unfinished"

# Where every pinned package has a wheel. Newest first.
VERSIONS = ("3.14", "3.13", "3.12", "3.11")
PLATFORMS = ("win-amd64", "darwin-arm64", "linux-x86_64", "linux-aarch64")
ADVICE = {
    "win-arm64": "Install the x64 build, 'Windows installer (64-bit)', which Windows on ARM also runs",
    "win32": "Install the 64-bit build, 'Windows installer (64-bit)'",
    "darwin-x86_64": "On Apple silicon, install a native build. An Intel Mac needs Docker: see docs/deployment.md",
}
PROBE = """
import platform, struct, sys, sysconfig
where = sysconfig.get_platform() if sys.platform == "win32" else sys.platform + "-" + platform.machine()
if sys.platform == "linux" and (platform.libc_ver()[0] != "glibc" or struct.calcsize("P") < 8):
    where += "-without-64-bit-glibc"
threads = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
print(" ".join([platform.python_implementation(), "%d.%d" % sys.version_info[:2] + threads, where]))
"""
# What the output of a failed step may hold, and the fix for it.
FIXES = {
    r"No space left|not enough space|Errno 28": "Free 2 GB of disk space",
    r"ensurepip": "On Debian or Ubuntu, install python3-venv",
    r"Long Path|WinError 206": "Move this folder to a shorter path",
    r"Permission denied|Access is denied|WinError (5|32)\b": "Close ALT Planner, or use a folder that you may write to",
    r"ConnectionError|ProxyError|SSLError|timed out|Retrying": "Check the network connection and pip's proxy setting",
    r"No matching distribution|Failed (to build|building)|subprocess-exited": (
        "A package is not available for this computer. Check that the system is supported (docs/deployment.md) and "
        "that pip's package index is up to date"
    ),
}


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        every_core = ["-n", "logical", "--dist", "loadgroup", "--no-loadscope-reorder"]
        return subprocess.call([str(PYTHON), "-m", "pytest", *every_core, *arguments[1:]], cwd=ROOT)
    install("requirements.txt")
    if not arguments or arguments[0].split("=")[0] in ("--port", "--address", "--no-browser"):
        arguments = ["serve", *arguments]
    command = [str(PYTHON), "-m", "altcore.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # So that stopping this process stops the server.
    return subprocess.call(command)


def install(requirements: str) -> None:
    """Does nothing while the pins and the folder are those of the last complete installation."""
    present = describe(str(PYTHON))
    if present and is_installed(requirements):
        return
    # A failed attempt is cleared away, unless the app still runs in what it left.
    failed = UNFINISHED.exists() and not is_installed("requirements.txt")
    reusable = is_supported(present) and not failed and any(PYTHON.parent.glob("pip*"))
    base = None if reusable else find_python()
    print("Setting up. This takes a few minutes, the first time only.", file=sys.stderr, flush=True)
    if base:
        step([base, "-m", "venv", "--clear", str(VENV)])
    UNFINISHED.touch()
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    make_link_relative()  # One that an earlier set-up left could stop pip itself.
    step([*pip, "-r", requirements, "-e", "."])
    make_link_relative()
    # These only save the first start some time, so they may fail. pip would compile the packages' tests too.
    modules = (
        ["compileall", "-q", "-x", r"site-packages.*\Wtests\W", str(VENV), "altcore", "pages"],
        ["altcore.jobs.start_up"],
    )
    commands = [[str(PYTHON), "-m", *module] for module in modules]
    for started in [subprocess.Popen(one, cwd=ROOT, stdout=DEVNULL, stderr=DEVNULL) for one in commands]:
        started.wait()
    for name in {"requirements.txt", requirements}:
        (VENV / f"{name}.installed").write_text(fingerprint(name))
    UNFINISHED.unlink()


def make_link_relative() -> None:
    """pip links to this folder by its name in UTF-8, which Python before 3.12.4 reads in the locale's code page."""
    for packages in ("Lib/site-packages", "lib/*/site-packages"):
        for link in VENV.glob(f"{packages}/*alt_planner.pth"):
            if not link.read_bytes().isascii():
                link.write_text(os.path.relpath(ROOT, link.parent) + "\n")


def fingerprint(requirements: str) -> str:
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt", requirements))
    return hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()


def is_installed(requirements: str) -> bool:
    stamp = VENV / f"{requirements}.installed"
    return stamp.exists() and stamp.read_text() == fingerprint(requirements)


def find_python() -> str:
    if os.environ.get("ALTPLAN_PYTHON"):
        return os.environ["ALTPLAN_PYTHON"]
    for python in installed_pythons():
        if is_supported(describe(python)):
            return python
    kind, version, where = describe(sys.executable) or ("Python", "", "this computer")
    other = "" if where in PLATFORMS else "It needs 64-bit Windows, macOS on Apple silicon, or 64-bit Linux with glibc"
    lines = [
        f"ALT Planner cannot be set up with {kind} {version} on {where}, and found no other Python that would do.",
        f"It runs on Python {VERSIONS[-1]} to {VERSIONS[0]}: get {VERSIONS[0]} from https://www.python.org/downloads/",
        ADVICE.get(where, other),
        "Then run this again. Your present Python can stay.",
    ]
    sys.exit("\n".join(filter(None, lines)))


def installed_pythons() -> Iterator[str]:
    yield sys.executable
    if shutil.which("py"):  # Windows keeps most of its Pythons off the PATH, and lists them here.
        yield from re.findall(r"(?m)^\s*-\S+[\s*]+(.+?)[\s*]*$", output_of([shutil.which("py") or "py", "-0p"]))
    yield from filter(None, (shutil.which(f"python{version}") for version in (*VERSIONS, "3", "")))
    for pattern in (".pyenv/versions/*/bin/python", ".local/share/uv/python/*/bin/python"):
        yield from map(str, sorted(Path.home().glob(pattern), reverse=True))


def describe(python: str) -> list[str] | None:
    """Its implementation, version and platform, or None if it does not run."""
    words = output_of([python, "-I", "-S", "-c", PROBE]).split()
    return words if len(words) == 3 else None


def is_supported(python: list[str] | None) -> bool:
    if python and os.environ.get("ALTPLAN_PYTHON"):
        return python == describe(os.environ["ALTPLAN_PYTHON"])
    return python is not None and python[0] == "CPython" and python[1] in VERSIONS and python[2] in PLATFORMS


def output_of(command: list[str]) -> str:
    try:
        return subprocess.check_output(command, stderr=DEVNULL, text=True, errors="replace", timeout=60)
    except (OSError, subprocess.SubprocessError):
        return ""


def step(command: list[str]) -> None:
    done = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )
    if done.returncode:
        fix = next((fix for sign, fix in FIXES.items() if re.search(sign, done.stdout)), "Put that right")
        sys.exit(f"{done.stdout}\nSet-up failed, for the reason above. {fix}, and run this again.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"Set-up failed: {error}. Check that file or folder, and run this again.")
