"""A real Dask scheduler with two workers on loopback."""

import json
import subprocess
import sys
import threading
import time

import pytest

import petri

distributed = pytest.importorskip("distributed")


def dask(*arguments, folder):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    local = ["--dashboard-address", "127.0.0.1:0"]
    return subprocess.Popen([*command, *local], cwd=folder, stderr=subprocess.DEVNULL)


@pytest.fixture
def cluster(tmp_path):
    file = tmp_path / "scheduler.json"
    shared = ("--scheduler-file", str(file))
    processes = [dask("scheduler", "--port", "0", *shared, folder=tmp_path)]
    try:
        processes += [
            dask("worker", "--nthreads", "1", "--no-nanny", *shared, folder=tmp_path)
            for _ in range(2)
        ]
        with distributed.Client(scheduler_file=str(file), timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield json.loads(file.read_text())["address"], client, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_numbers_even_if_a_worker_dies(cluster):
    address, client, worker = cluster
    options = {"until": 400 * 1440, "replications": 16}
    local = petri.simulate("marshalling_yard", **options).to_dict()
    killed = threading.Event()

    def kill_while_busy():
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            if sum(map(bool, client.processing().values())) == 2:
                time.sleep(0.3)
                worker.kill()
                return killed.set()
            time.sleep(0.02)

    killer = threading.Thread(target=kill_while_busy, daemon=True)
    killer.start()
    assert petri.simulate("marshalling_yard", scheduler=address, **options).to_dict() == local
    killer.join()  # on a fast machine the run can end during its pause
    assert killed.is_set()
    here, there = (petri.study("industrial_line", scheduler=where) for where in (None, address))
    assert here.to_dict() == there.to_dict()


def test_a_run_gives_up_when_the_last_worker_is_gone(monkeypatch):
    monkeypatch.setattr("petri.simulation.running.cluster.NEXT_WORKER_SECONDS", 0.1)
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(n_workers=1, dashboard_address=None, **options) as local:
        submit = distributed.Client.map

        def submit_once_alone(client, *arguments, **keywords):
            local.scale(0)
            while client.nthreads():
                time.sleep(0.02)
            return submit(client, *arguments, **keywords)

        monkeypatch.setattr(distributed.Client, "map", submit_once_alone)
        with pytest.raises(petri.LimitError, match="no worker for"):
            petri.simulate("small_yard", scheduler=local.scheduler_address)
