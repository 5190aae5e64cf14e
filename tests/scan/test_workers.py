import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import bogolon
from bogolon import BogolonError, Model
from bogolon.drivers.scanning import workers

MODEL = Model(trap=1)
SCAN = {"a": np.linspace(-0.7, 1, 18), "l_max": 1, "modes": 2}


@pytest.fixture(scope="module")
def alone():
    return bogolon.scan(MODEL, **SCAN)


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 3)


def test_jobs_do_not_change_the_result(alone, agree):
    agree(bogolon.scan(MODEL, jobs=100, method="fd", **SCAN), alone)
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("model", "request_"),
    [
        (MODEL, {"a": np.linspace(160, 200, 60), "l_max": 1, "modes": 2}),
        (MODEL, {"a": np.linspace(-0.7, 340, 50), "l_max": 0, "modes": 2}),
        (MODEL, {"a": np.linspace(-0.5, 1, 600), "l_max": 1, "gaussians": 3}),
        (Model(trap=(1, 2)), {"a": np.linspace(0, 1, 16), "m_max": 0, "modes": 1, "tol": 1e-3}),
    ],
    ids=["interpolated", "two methods", "Gaussians", "cylinder"],
)
def test_every_digit_is_the_same_whoever_computes(model, request_, same):
    first = bogolon.scan(model, **request_)
    same(bogolon.scan(model, jobs=2, **request_), first)
    with ThreadPoolExecutor(2) as executor:
        same(bogolon.scan(model, executor=executor, jobs=3, **request_), first)


def test_jobs_work_beside_other_threads(alone, agree):
    with ThreadPoolExecutor(1) as thread:
        agree(thread.submit(bogolon.scan, MODEL, jobs=2, method="fd", **SCAN).result(), alone)


def test_an_executor_does_the_work_on_one_blas_thread_and_stays_open(watch):
    def threads():
        return {library["num_threads"] for library in threadpool_info()}

    seen = []
    watch(lambda model: seen.append((threading.current_thread().name[:4], *threads())))
    with threadpool_limits(2), ThreadPoolExecutor(2, "mine") as executor:
        before = threads()
        bogolon.scan(MODEL, a=[0, 1, 2], executor=executor, jobs=2, method="fd", l_max=0)
        assert seen == 3 * [("mine", 1)]
        assert executor.submit(threads).result() == before


def test_a_dead_worker_gets_a_message():
    context = multiprocessing.get_context("spawn")
    executor = ProcessPoolExecutor(1, context, initializer=os._exit, initargs=(1,))
    with executor, pytest.raises(BogolonError, match="worker of the scan died"):
        bogolon.scan(MODEL, executor=executor, **SCAN)


def test_a_dask_cluster_on_loopback(alone, agree, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    # Dask would find its own address by opening a socket towards a public one.
    monkeypatch.setattr("distributed.utils._get_ip", lambda *args, **options: "127.0.0.1")
    addresses = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    addresses |= {"host": "127.0.0.1", "protocol": "tcp://", "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(n_workers=2, processes=False, **addresses) as cluster,
        distributed.Client(cluster) as client,
    ):
        agree(bogolon.scan(MODEL, executor=client.get_executor(), method="fd", **SCAN), alone)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 2
