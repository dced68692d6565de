"""A real Dask cluster of worker processes, on loopback."""

import os
import pickle
import signal
import socket
import sys
from importlib import import_module
from itertools import product

import pytest
from genomes import BRACKETS, QUERY, RESIDUES, contigs

from knotalign import Alignment, InputError, Sequence, Structure, build, write_models
from knotalign.support.executor import chunked, ordered_map

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    import dask

    with (
        # Dask may otherwise try for 30 s to fetch a result from the worker that was killed.
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize(
    ("command", "kill"), [("scan", False), *product(["search", "align"], [False, True])]
)
def test_a_cluster_gives_the_same_bytes(cluster, run, write, monkeypatch, command, kill):
    monkeypatch.setattr(import_module("knotalign.methods.search.chunks"), "STEP", 150)
    monkeypatch.setattr(import_module("knotalign.methods.align.api"), "_CELLS_PER_BATCH", 1)
    query = write(QUERY)
    write_models([build(Sequence("knot", RESIDUES, Structure.from_brackets(BRACKETS)))], query)
    arguments = [command, query, write(contigs(20, 280)), "--format", "stockholm"]
    expected = run(*arguments)
    assert "contig19" in expected.out

    cluster.wait_for_workers(2, timeout=60)
    victims = list(cluster.run(os.getpid).values())[:kill]

    def killing(*given):
        for number, chunk in enumerate(chunked(*given)):
            if number == 12 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            yield chunk

    module = "knotalign.methods." + ("align.api" if command == "align" else "search.chunks")
    monkeypatch.setattr(import_module(module), "chunked", killing)
    monkeypatch.setattr(
        import_module("knotalign.support.executor"), "_threads", only_for_calibration()
    )
    found = run(*arguments, "--scheduler", cluster.scheduler.address)
    assert (found.status, found.out) == (0, expected.out)
    assert not victims


def only_for_calibration():
    threads = import_module("knotalign.support.executor")._threads

    def checked(work, *rest):
        assert type(work).__name__ not in ("Pipeline", "Aligner")
        return threads(work, *rest)

    return checked


def test_chunks_in_flight_are_bounded_and_nothing_is_left_behind(cluster):
    cluster.wait_for_workers(2, timeout=60)
    numbers = iter(range(1000))
    results = ordered_map(abs, numbers, 1, int, cluster.scheduler.address)
    assert [next(results) for _ in range(5)] == [0, 1, 2, 3, 4]
    results.close()
    assert next(numbers) <= 5 + 2 * 4
    plugins = cluster.run(lambda dask_worker: list(dask_worker.plugins))
    assert "knotalign" not in str(plugins)


def test_an_error_on_a_worker_arrives_as_itself(cluster):
    with pytest.raises(InputError):
        list(ordered_map(Structure.from_brackets, ["(("], 1, int, cluster.scheduler.address))


@pytest.mark.parametrize(
    ("preload", "cause"),
    [
        ("import knotalign\nknotalign.__version__ = '0.0'", "a worker has knotalign 0.0, not"),
        ("import sys\nsys.modules['knotalign'] = None", "a worker cannot load knotalign"),
    ],
)
def test_an_unfit_worker_that_comes_late_is_named(preload, cause):
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        preload=[preload],
    ) as local:

        def chunks():
            local.scale(1)
            yield 1

        with pytest.warns(match="no workers yet"), pytest.raises(OSError, match=cause):
            list(ordered_map(abs, chunks(), 1, int, local.scheduler_address))


def test_an_unreachable_scheduler_is_named(run, write):
    import dask

    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        found = run("align", write(QUERY), write(contigs(1, 200)), "--scheduler", address)
    assert found.status == 2
    assert f"cannot reach a Dask scheduler at {address}" in found.err


def test_the_missing_extra_is_named(run, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    found = run("align", write(QUERY), write(contigs(1, 200)), "--scheduler", "unused")
    assert found.status == 2
    assert "knotalign[dask]" in found.err


def test_a_pickled_alignment_is_equal_and_read_only():
    family = Alignment(("a",), ("GC",), column_annotations={"RF": "xx"})
    copy = pickle.loads(pickle.dumps(family))
    assert copy == family
    with pytest.raises(TypeError):
        copy.column_annotations["RF"] = ".."
