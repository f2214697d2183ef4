"""The commands on real worker processes, on loopback."""

import os
import signal
import threading
import time

import numpy as np
import pytest
import tifffile

import irkit
from irkit.study import load_results
from tests.study.planted import SURFACE, write_study

distributed = pytest.importorskip("distributed", reason="the distributed extra is not installed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster


def tasks_seen(cluster):
    return cluster.scheduler.n_tasks


def test_a_stack_gives_equal_results_on_a_cluster(cluster, tmp_path, cli, quick_report):
    frames = np.float32(SURFACE + np.random.default_rng(0).normal(0, 0.05, (100, *SURFACE.shape)))
    study, on_cluster = write_study(tmp_path, frames), ("--scheduler", cluster.scheduler_address)
    before = tasks_seen(cluster)
    assert cli("run", study, "-o", tmp_path / "out", *on_cluster).code == 0
    assert tasks_seen(cluster) > before
    assert (
        load_results(tmp_path / "out").zones["stud"].psi.value
        == irkit.run(study).zones["stud"].psi.value
    )

    before = tasks_seen(cluster)
    assert cli("convert", tmp_path / "frames", "-o", tmp_path / "all.tif", *on_cluster).code == 0
    assert tasks_seen(cluster) > before
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "all.tif"), frames)


def test_a_batch_survives_the_death_of_a_worker(cluster, tmp_path, cli, quick_report):
    for number in range(1, 4):
        write_study(tmp_path / f"in/{number}", wall={"U": number / 4})
    killed, ended = [], threading.Event()

    def kill_a_busy_worker():
        while not (killed or ended.is_set()):
            busy = [each for each in [*cluster.scheduler.workers.values()] if each.processing]
            if busy and any((tmp_path / "far").glob(".*/new/*/")):
                killed.append(busy[0].pid)
                os.kill(busy[0].pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            time.sleep(0.01)

    threading.Thread(target=kill_a_busy_worker, daemon=True).start()
    far = cli(
        "batch", tmp_path / "in", "-o", tmp_path / "far", "--scheduler", cluster.scheduler_address
    )
    ended.set()
    assert killed
    assert far.code == cli("batch", tmp_path / "in", "-o", tmp_path / "near").code == 0
    for table in ("summary.csv", "zones.csv"):
        assert (tmp_path / "far" / table).read_bytes() == (tmp_path / "near" / table).read_bytes()
    assert not any((tmp_path / "far").glob(".*"))


def test_correct_writes_the_same_stacks_on_a_cluster(cluster, tmp_path, cli):
    frames = np.float32(SURFACE + np.random.default_rng(0).normal(0, 0.05, (70, *SURFACE.shape)))
    given = "correct", write_study(tmp_path, frames), "--maps", "flux", "--upscale", 2
    assert cli(*given, "-o", tmp_path / "here.tif").code == 0
    before = tasks_seen(cluster)
    assert (
        cli(*given, "-o", tmp_path / "far.tif", "--scheduler", cluster.scheduler_address).code == 0
    )
    assert tasks_seen(cluster) > before
    for end in (".tif", "_flux.tif"):
        assert (tmp_path / f"far{end}").read_bytes() == (tmp_path / f"here{end}").read_bytes()
