import queue
import re
import socket
from unittest import mock

import pytest
from streamlit import cli_util, net_util
from streamlit.web import cli

from altcore.cli import serve
from altcore.errors import AltError
from benchmarks.common import ROOT


@pytest.fixture
def started(monkeypatch):
    """Streamlit's flags and the address that is opened, from a stand-in that only listens."""
    opened, seen = queue.Queue(), {}

    def listen(arguments, **_):
        seen.update(flag.removeprefix("--").split("=", 1) for flag in arguments[2:])
        assert opened.empty(), "the browser must wait for the server"
        with socket.create_server((seen["server.address"], int(seen["server.port"]))):
            seen["opened"] = opened.get(timeout=30)

    monkeypatch.setattr(cli, "main", listen)
    monkeypatch.setattr(cli_util, "open_browser", opened.put)
    monkeypatch.setattr(net_util, "get_external_ip", None)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    serve.serve(port, None, browser=True)
    return seen


def test_streamlit_runs_headless_where_it_shows_no_advert(started):
    assert started["server.headless"] == "True"


def test_the_browser_opens_at_the_host_that_the_readme_names(started):
    [host] = set(re.findall(r"http://([\w.]+):8501", (ROOT / "README.md").read_text(encoding="utf-8")))
    assert started["opened"] == f"http://{host}:{started['server.port']}"
    assert (started["browser.serverAddress"], started["server.address"]) == (host, "127.0.0.1")


def test_a_port_that_answers_is_taken_even_where_it_can_be_bound(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other, socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        taken, free = (one.getsockname()[1] for one in (other, silent))
        monkeypatch.setattr(socket, "create_server", mock.Mock())  # As on Windows, beside a wildcard listener.
        monkeypatch.setattr(serve, "_PORTS", [taken, free])
        monkeypatch.setattr(cli, "main", streamlit := mock.Mock())
        monkeypatch.setattr(net_util, "get_external_ip", None)
        serve.serve(None, None, browser=False)
        assert f"--server.port={free}" in streamlit.call_args.args[0]
        with pytest.raises(AltError, match="another program"):
            serve.serve(taken, None, browser=False)
