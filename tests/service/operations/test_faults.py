"""Real processes are killed, cut off and starved of disk; the results must not show it."""

import errno
import itertools
import os
import random
import shutil
import subprocess
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress

import psutil
import psycopg
import pytest

from crecida.store.server.embedded import EmbeddedServer
from tests.service.operations.external import PASSWORD, postgres_15
from tests.service.operations.harness import (
    Background,
    alert_receiver,
    crecida,
    is_gone,
    query,
    scalar,
    wait_for,
)
from tests.service.operations.network import (
    add_year,
    is_working,
    make_network,
    results,
    successes,
)

VICTIMS = ("worker", "scheduler", "database")
# The kills come faster than any real fault, and must not use up a task's attempts.
PATIENT = "task_attempts = 100\nworker_timeout_s = 5"
EVERY_SECOND = 'cycle = "* * * * * *"\nwatch_files = false'

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="namespaces and mounts need root")


@contextmanager
def embedded(root):
    """Up until the end, so that the test can watch while the service is dead."""
    yield crecida(root, "db", "url").stdout.strip()
    crecida(root, "db", "stop")


def serve_under_fire(root, url, victims, longest_wait_s, chance):
    """Kill each victim in turn while the first cycle lasts. Gives those that were killed."""
    killed = []
    with ExitStack() as stack:
        service = stack.enter_context(Background(root, "serve"))
        for victim in victims:
            wait_for(lambda: is_working(url) or successes(url))
            time.sleep(chance.uniform(0, longest_wait_s))
            if wait_for(lambda: [successes(url)]) != [0]:
                break
            if victim == "worker":
                with suppress(psutil.NoSuchProcess):
                    chance.choice(wait_for(service.workers)).kill()
            elif victim == "database":
                wait_for(EmbeddedServer(root).cluster().server).kill()
            else:
                orphans = service.helpers()
                service.process.kill()
                service.process.wait()
                wait_for(lambda orphans=orphans: all(map(is_gone, orphans)))
                service = stack.enter_context(Background(root, "serve"))
            killed.append(victim)
        wait_for(lambda: successes(url))
        wait_for(lambda: not scalar(url, "SELECT count(*) FROM ticks WHERE finished_at IS NULL"))
        assert service.stop() == 0
    return killed


def assert_reports_are_whole(root, url):
    issued = query(url, "SELECT path, content FROM crecida_store.report")
    assert issued
    assert all((root / path).read_bytes() == content for path, content in issued)


def test_a_kill_of_a_worker_the_scheduler_and_the_database(reachable_path, undisturbed):
    root = make_network(reachable_path / "w", service=PATIENT)
    with embedded(root) as url:
        assert serve_under_fire(root, url, VICTIMS, 0.1, random.Random(0)) == list(VICTIMS)
        assert results(url) == undisturbed.results
        assert_reports_are_whole(root, url)


def test_two_runs_at_once_with_two_workers_match_one_with_one(tmp_path, database_url, undisturbed):
    root = make_network(tmp_path)
    with (
        Background(root, "run", "--workers", 2, url=database_url) as first,
        Background(root, "run", "--workers", 2, url=database_url) as second,
    ):
        assert (first.process.wait(600), second.process.wait(600)) == (0, 0)
    assert results(database_url) == undisturbed.results
    computed = query(database_url, "SELECT results_computed FROM runs ORDER BY id")
    assert computed == [(7,), (0,)]  # two series and a copula at each of two stations, and a dam


def test_two_schedulers_serve_each_tick_once(settled, undisturbed):
    settings = settled.root / "crecida.toml"
    settings.write_text(settings.read_text().replace("[schedule]", f"[schedule]\n{EVERY_SECOND}"))
    with (
        Background(settled.root, "serve", "--workers", 0, url=settled.url) as first,
        Background(settled.root, "serve", "--workers", 0, url=settled.url) as second,
    ):
        wait_for(lambda: first.events("scheduled") and second.events("scheduled"))
        before = successes(settled.url)
        wait_for(lambda: successes(settled.url) >= before + 4)
    ticks = query(settled.url, "SELECT due_at, due_times, run_id FROM ticks ORDER BY due_at")
    for (due_at, due_times, _), (following, _, _) in itertools.pairwise(ticks):
        assert (following - due_at).total_seconds() == due_times  # none dropped, none doubled
    unticked = "SELECT count(*) FROM runs WHERE trigger = 'schedule' AND id NOT IN (SELECT run_id"
    unticked += " FROM ticks WHERE run_id IS NOT NULL)"
    assert scalar(settled.url, unticked) <= 2  # a cycle that each SIGTERM may have cut short
    assert results(settled.url) == undisturbed.results


@pytest.mark.soak
def test_fifty_kills_at_seeded_moments(reachable_path, database_url):
    network = {"stations": 15, "service": PATIENT, "replicates": 100}
    calm = make_network(reachable_path / "calm", **network)
    crecida(calm, "run", "--workers", 1, url=database_url)
    chance, kills = random.Random(9), Counter()
    for attempt in itertools.count():
        root = make_network(reachable_path / f"w{attempt}", **network)
        victims = chance.sample(VICTIMS * 17, 50 - kills.total())
        with embedded(root) as url:
            kills.update(serve_under_fire(root, url, victims, 4.0, chance))
            assert results(url) == results(database_url)
            assert_reports_are_whole(root, url)
        if kills.total() == 50:
            break
    print(f"{dict(kills)} in {attempt + 1} workspaces")
    assert set(kills) == set(VICTIMS)


@pytest.mark.soak
def test_a_run_outlives_its_database(reachable_path, undisturbed):
    root = make_network(reachable_path / "w")
    with embedded(root) as url, Background(root, "run") as run:
        wait_for(lambda: is_working(url))
        EmbeddedServer(root).cluster().server().kill()
        assert run.process.wait(600) == 0
        assert results(url) == undisturbed.results


@contextmanager
def two_hosts():
    """Two network namespaces joined by one cable, and by nothing to this machine's network."""
    hosts = [f"crecida-{name}-{os.getpid()}" for name in ("database", "worker")]

    def ip(*arguments):
        subprocess.run(["ip", *arguments], check=True)

    with ExitStack() as stack:
        for host in hosts:
            ip("netns", "add", host)
            stack.callback(ip, "netns", "delete", host)
        ip("-n", hosts[0], "link", "add", "wire", "type", "veth", "peer", "wire", "netns", hosts[1])
        for number, host in enumerate(hosts, start=1):
            ip("-n", host, "address", "add", f"10.77.0.{number}/30", "dev", "wire")
            ip("-n", host, "link", "set", "wire", "up")
        yield *hosts, lambda state: ip("-n", hosts[0], "link", "set", "wire", state)


@needs_root
@pytest.mark.soak
def test_a_remote_worker_is_cut_off_and_comes_back(reachable_path, database_url, monkeypatch):
    network = {"stations": 30, "service": PATIENT, "replicates": 100}
    calm = make_network(reachable_path / "calm", **network)
    crecida(calm, "run", "--workers", 1, url=database_url)
    root, nowhere = make_network(reachable_path / "w", **network), reachable_path / "empty"
    nowhere.mkdir()
    monkeypatch.setenv("CRECIDA_LOG_LEVEL", "debug")
    remote_url = f"postgresql://agency:{PASSWORD}@10.77.0.1/floods"
    with (
        two_hosts() as (database_host, worker_host, set_cable),
        postgres_15(reachable_path, database_host, "10.77.0.1") as url,
        Background(
            nowhere, "worker", url=remote_url, prefix=["ip", "netns", "exec", worker_host]
        ) as remote,
        Background(root, "run", "--workers", 0, url=url) as run,
    ):
        wait_for(lambda: len(remote.events("task_done")) >= 10)
        set_cable("down")
        with Background(nowhere, "worker", url=url) as local:
            wait_for(lambda: len(local.events("task_done")) >= 20)
        wait_for(lambda: remote.events("workers_waiting"))
        before = len(remote.events("task_done"))
        set_cable("up")
        assert run.process.wait(600) == 0
        print(f"the remote worker did {before}, then {len(remote.events('task_done')) - before}")
        assert len(remote.events("task_done")) > before
        assert results(url) == results(database_url)
        assert_reports_are_whole(root, url)
        assert remote.stop() == 0
    assert not any(nowhere.iterdir())


@needs_root
@pytest.mark.soak
def test_the_service_outlasts_a_full_disk(reachable_path, settled):
    add_year(settled.root)
    crecida(settled.root, "run", url=settled.url)
    disk = reachable_path / "disk"
    disk.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200m,mode=755", "tmpfs", disk], check=True)
    with ExitStack() as stack:
        stack.callback(subprocess.run, ["umount", "--lazy", disk], check=True)
        receiver = stack.enter_context(alert_receiver())
        root = make_network(disk / "w", more=f'[alerts]\nurls = ["{receiver.url}"]')
        url = stack.enter_context(embedded(root))
        service = stack.enter_context(Background(root, "serve"))
        wait_for(lambda: successes(url))
        add_year(root)
        with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
            (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free + (1 << 20)))
        wait_for(lambda: receiver.received)
        assert service.get("/healthz")[0] == 503
        time.sleep(10)  # through a few retries
        (disk / "ballast").unlink()
        wait_for(lambda: successes(url) >= 2 and service.get("/healthz")[0] == 200)
        assert results(url) == results(settled.url)
        assert_reports_are_whole(root, url)
        assert [alert["title"] for alert in receiver.received] == ["Crecida: A cycle failed"]


@pytest.mark.soak
def test_two_hundred_idle_cycles_leave_nothing_behind(reachable_path):
    root = make_network(reachable_path / "w", schedule=EVERY_SECOND)

    def measure(cycles):
        wait_for(lambda: successes(url) >= cycles, 900)
        processes = [service.process, *service.helpers()]
        samples = []
        for _ in range(20):  # the least is what stays open between cycles
            time.sleep(0.13)
            connections = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
            samples.append((scalar(url, connections), sum(p.num_fds() for p in processes)))
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("VACUUM")
        return {
            "memory_mb": sum(process.memory_info().rss for process in processes) / 1e6,
            "connections": min(sample[0] for sample in samples),
            "descriptors": min(sample[1] for sample in samples),
            "database_kb": scalar(url, "SELECT pg_database_size(current_database())") / 1e3,
        }

    with embedded(root) as url, Background(root, "serve") as service:
        early, late = measure(20), measure(220)
        assert scalar(url, "SELECT count(*) FROM runs WHERE results_computed > 0") == 1
    print(early, late)
    assert late["memory_mb"] - early["memory_mb"] < 3
    assert late["connections"] <= early["connections"]
    assert late["descriptors"] <= early["descriptors"]
    assert late["database_kb"] - early["database_kb"] < 200 * 2
