"""`altplan serve`: Streamlit, with the app's own settings wherever it is started from."""

import ipaddress
import os
import socket
import sys
import threading
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from altcore.errors import AltError

_PORTS = range(8501, 8601)
_START_TRIES = 1200


def serve(port: int | None, address: str | None, browser: bool) -> int:
    root = Path(__file__).resolve().parents[2]
    folder = root / "altplan_app" if (root / "altplan_app").is_dir() else root
    settings = _settings(folder / ".streamlit" / "config.toml", port, address)

    from streamlit import cli_util, net_util
    from streamlit.web import cli

    # Streamlit would ask an outside service for this machine's public address when a foreign page connects.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    if browser:
        where = settings["browser.serverAddress"], settings["server.port"]
        threading.Thread(target=_open_when_listening, args=(*where, cli_util.open_browser), daemon=True).start()
    flags = [
        f"--{key}={item}" for key, value in settings.items() for item in (value if isinstance(value, list) else [value])
    ]
    cli.main(["run", str(folder / "app.py"), *flags], prog_name="altplan serve", standalone_mode=False)
    return 0


def _settings(file: Path, port: int | None, address: str | None) -> dict[str, Any]:
    settings = dict(_flattened(tomllib.loads(file.read_text(encoding="utf-8"))))
    address = address or settings["server.address"]
    settings |= {"server.address": address, "server.port": _free_port(address, port)}
    hosts = os.environ.get("ALTPLAN_ALLOWED_HOSTS", "").replace(",", " ").split()
    if hosts or _is_loopback(address):
        settings["server.allowedHosts"] += [address, *hosts]
    else:
        # The names by which colleagues reach a shared server cannot be known here.
        settings["server.allowedHosts"] = ["*"]
    # A browser remembers work by the host's name, so this computer always goes by the same one.
    settings["browser.serverAddress"] = "localhost" if address in ("127.0.0.1", "0.0.0.0", "::") else address
    if not _is_loopback(address):
        print("Anyone who can reach this address can use the app: it has no sign-in of its own.", file=sys.stderr)
    return settings


def _open_when_listening(host: str, port: int, open_browser: Callable[[str], None]) -> None:
    for _ in range(_START_TRIES):
        if _answers(host, port):
            # Without a browser, the address that Streamlit prints will do.
            with suppress(Exception):
                open_browser(f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
            return
        time.sleep(0.1)


def _answers(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=0.2).close()
    except OSError:
        return False
    return True


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65_536:
        raise AltError(f"The port is {wanted}, but must be from 1 to 65535.")
    for port in [wanted] if wanted else _PORTS:
        try:
            socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
        except OSError as error:
            reason = error.strerror
            continue
        # Windows and macOS allow that bind beside a program that listens on every address, whose callers we would take.
        if not (_is_loopback(address) and _answers(address, port)):
            return port
        reason = "another program answers there"
    raise AltError(f"The app cannot listen on {address}, port {port}: {reason}. Choose another --port or --address.")
