import re
import socket
import subprocess
import sys
import time

import psutil
import pytest

from altcore import AltError, Monitor, Plan, sweep, try_truths
from altcore.planning.cluster import SETTING
from benchmarks.common import ROOT
from tests.studies import small

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(monkeypatch):
    grid, plans = ([60, 100], [4000, 8760]), [Plan(stresses=[0.2, 0.5, 0.9], units=[20, 5, 5])]
    local = sweep(small(), *grid), try_truths(small(), plans)
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings, silence_logs=100) as cluster:
        monkeypatch.setenv(SETTING, cluster.scheduler_address)
        victim = psutil.Process(cluster.workers[0].pid)

        def kill(step):
            if step.partial and len(step.partial.points) == 1:
                victim.kill()
                time.sleep(0.2)

        assert (sweep(small(), *grid, monitor=Monitor(kill)), try_truths(small(), plans)) == local
        assert not victim.is_running()


def test_a_missing_scheduler_is_named(monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setenv(SETTING, f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
        monkeypatch.setattr("altcore.planning.cluster._CONNECT_SECONDS", 0.5)
        with pytest.raises(AltError, match="No Dask scheduler answers"):
            sweep(small(), [30], [8760])


def test_the_documented_commands_listen_on_loopback_alone():
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    scheduler, worker = (
        line.replace("8786", port).replace("8787", "0").split() for line in re.findall(r"(?m)^dask .*", manual)
    )
    commands = [*scheduler, "--port", port], [*worker, "--no-nanny"]
    processes = [psutil.Popen([sys.executable, "-m", *command], stderr=subprocess.DEVNULL) for command in commands]
    try:
        with distributed.Client(f"tcp://127.0.0.1:{port}", timeout=60, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        listening = [one.laddr.ip for each in processes for one in each.net_connections() if one.status == "LISTEN"]
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert listening == ["127.0.0.1"] * 4
