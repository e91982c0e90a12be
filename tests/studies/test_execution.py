import ast
import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import tolls

import merrules
from merrules.bundles.choose import choose
from merrules.studies.execution import cluster, dispatch, local, orders
from merrules.studies.execution.executor import Execution
from merrules.studies.execution.tasks import Pool
from merrules.studies.run import run
from merrules.studies.trials.trial import sides, trial

SLOW = {"tolls.seconds": 0.05}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def study(out, execution, **values):
    return run("tolls", "case", choose(None, (), values, "own"), Path(out), "csv", execution)


def interrupt_at(task):
    def progress(done, count, resumed):
        if done == task:
            raise KeyboardInterrupt

    return progress


def days():
    return sorted(day for day, _ in tolls.computed())


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("It did not happen within a minute.")


def test_a_script_with_no_main_guard_gets_the_same_files_from_two_workers():
    tolls.case(days=8)
    call = "merrules.trial('tolls', 'case', bundles='own', set={'tolls.rate': 3, 'tolls.fee': 1}, "
    Path("script.py").write_text(f"import merrules\n{call}out='two', workers=2)\n", "utf-8")
    with subprocess.Popen([sys.executable, "script.py"], stdout=subprocess.DEVNULL) as script:
        assert script.wait() == 0
    assert script.pid not in {process for _, process in tolls.computed()}
    changed = {"tolls.rate": 3, "tolls.fee": 1}
    merrules.trial("tolls", "case", bundles="own", set=changed, out="one", workers=1)
    assert tolls.contents("two") == tolls.contents("one")


def test_all_cores_are_used_by_default_once_a_study_proves_long(monkeypatch):
    tolls.case(days=5)
    monkeypatch.setattr(local, "cores", lambda: 2)
    monkeypatch.setattr(dispatch, "ALONE_SECONDS", 3600)
    merrules.run("tolls", "case", bundles="own")
    assert {process for _, process in tolls.computed()} == {os.getpid()}
    monkeypatch.setattr(dispatch, "ALONE_SECONDS", -1)
    bills = merrules.run("tolls", "case", bundles="own")["bills"]
    assert len({process for _, process in tolls.computed()} - {os.getpid()}) == 2
    assert bills.filter(driver="ANA")["usd"].to_list() == [12.5, 13.5, 14.5, 15.5, 16.5]


def test_an_interrupted_study_resumes_without_redoing_or_losing_a_day():
    tolls.case(days=6)
    with pytest.raises(KeyboardInterrupt) as stop:
        study("out", Execution(1, progress=interrupt_at(4)))
    assert "4 of the study's tasks" in stop.value.__notes__[0]
    assert (days(), Path("out").exists()) == ([1, 2, 3, 4], False)
    told = []
    study("out", Execution(1, progress=lambda *counts: told.append(counts)))
    assert (days(), told[-1]) == ([5, 6], (6, 6, 4))
    study("whole", Execution(1))
    assert tolls.contents("out") == tolls.contents("whole")
    assert not list(Path().glob(".*"))


def test_a_study_that_was_killed_outright_resumes():
    tolls.case(days=12)
    command = "run tolls case --bundles own --out out --workers 1 --set tolls.seconds=0.05"
    with subprocess.Popen([sys.executable, "-m", "merrules", *command.split()]) as process:
        wait_for(lambda: len(list(Path().glob(".out.resume/*.part"))) >= 2)
        process.kill()
    finished, _ = len(list(Path().glob(".out.resume/*.part"))), days()
    study("out", Execution(1), **SLOW)
    assert days() == list(range(finished + 1, 13))
    assert not list(Path().glob(".*"))


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process.")
def test_ctrl_c_says_how_to_go_on_and_stops_the_workers():
    tolls.case(days=25)
    command = "run tolls case --bundles own --out out --workers 2 --set tolls.seconds=0.2"
    start = (
        "import signal, merrules.cli as c; signal.signal(2, signal.default_int_handler); c.main()"
    )
    arguments = [sys.executable, "-c", start, *command.split()]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: list(Path().glob(".out.resume/*.part")))
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert (process.returncode, "Traceback" in said) == (130, False)
    assert "Give the same command again" in said
    for worker in {process for _, process in tolls.computed()}:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def test_only_what_is_still_true_is_resumed():
    trips = tolls.case(days=4) / "trips.csv"
    with pytest.raises(KeyboardInterrupt):
        study("out", Execution(1, progress=interrupt_at(4)))
    days()
    trips.write_text(trips.read_text("utf-8").replace('"ANA",11', '"ANA",50'), "utf-8")
    with pytest.raises(KeyboardInterrupt):
        study("out", Execution(1, progress=interrupt_at(4)))
    assert days() == [2]
    for part in Path(".out.resume").iterdir():
        part.write_bytes(part.read_bytes()[:-30])
    with pytest.raises(KeyboardInterrupt):
        study("out", Execution(1, progress=interrupt_at(4)))
    assert days() == [1, 2, 3, 4]
    rules = Path("own/tolls/rules.py")
    rules.write_text(rules.read_text("utf-8").replace("usd / 2", "usd / 5"), "utf-8")
    assert study("out", Execution(1))["bills"]["usd"][0] == 5


def test_a_workers_error_names_the_users_own_file_and_keeps_the_finished_days():
    tolls.case(days=4, trips=[("ANA", 664)])
    with pytest.raises(merrules.InputError, match="ZeroDivisionError") as failure:
        study("out", Execution(2))
    assert failure.value.faults[0].file == str(Path("own/tolls/rules.py"))
    days()
    tolls.case(days=2, trips=[("ANA", 664)])
    study("out", Execution(1))
    assert days() == []


def test_a_workers_threads_never_parse_python_at_once(monkeypatch):
    parsing, overlaps, parse = [], [], ast.parse

    def slowly(*arguments, **options):
        parsing.append(None)
        overlaps.append(len(parsing))
        time.sleep(0.002)
        parsing.pop()
        return parse(*arguments, **options)

    @contextmanager
    def threads(count):
        with ThreadPoolExecutor(count) as executor, monkeypatch.context() as patch:
            patch.setattr(ast, "parse", slowly)
            yield Pool(executor.submit, lambda: count)

    tolls.case(days=4)
    monkeypatch.setattr(local, "processes", threads)
    assert study("out", Execution(4))["summary"]["value"][0] == 192
    assert set(overlaps) == {1}


def test_a_worker_with_another_installation_is_refused():
    with pytest.raises(merrules.InputError, match="another merrules"):
        orders.perform("another hash", b"", False)


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": "unused"}])
def test_bad_options(options):
    with pytest.raises(merrules.InputError, match="--workers"):
        Execution(**options)


@contextmanager
def dask_cluster(folder):
    """Its processes work in a folder of their own, so the test's relative paths mean nothing."""
    folder.mkdir()
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *quiet]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = folder / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        options = (
            "--scheduler-file",
            file,
            "--no-nanny",
            "--nthreads",
            "1",
            "--local-directory",
            ".",
        )
        workers = [start("worker", *options) for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_bytes().endswith(b"}"))
        yield json.loads(file.read_bytes())["address"], workers


def test_a_dask_cluster_that_loses_a_worker_gives_what_a_serial_run_gives(tmp_path):
    distributed = pytest.importorskip("distributed")
    tolls.case(days=12)
    tax = "levies:\n  tax: {from: {table: bills, party: driver, usd: usd / 10}, to: STATE}"
    dropped = tolls.proposal(f"hooks:\n  tolls.extras: {{drop: fee}}\n{tax}")
    selections = sides("tolls", None, dropped, SLOW, None, "own")
    with dask_cluster(tmp_path / "elsewhere") as (address, workers):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)

        def stop_one(done, count, resumed):
            working = {int(line.split()[1]) for line in Path("log").read_text("utf-8").splitlines()}
            if len(working) == 2 and done < count - 2:
                workers[0].kill()

        trial("tolls", "case", selections, Path("dask"), "csv", Execution(None, address, stop_one))
        assert [worker.poll() is None for worker in workers] == [False, True]
    assert os.getpid() not in {process for _, process in tolls.computed()}
    trial("tolls", "case", selections, Path("serial"), "csv", Execution(1))
    assert tolls.contents("dask") == tolls.contents("serial")


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(merrules.InputError, match="No Dask scheduler answers"):
            merrules.run("tolls", tolls.case(), bundles="own", scheduler=address)
