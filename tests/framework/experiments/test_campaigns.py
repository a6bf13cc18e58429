"""Results files: resuming, crashes and clusters."""

import csv
import json
import re
import resource
import signal
import socket
import subprocess
import time

import pytest

import polarfw
from polarfw._experiments.result_files import Journal
from reference.processes import wait_for

RUN = "run polar n=256 k=128 channel=awgn:ebn0=2 --json"
ENDLESS = f"{RUN} --frames {10**12} --out r.jsonl"
EAGER = """
import signal, polarfw.__main__, polarfw._experiments.campaign as campaign
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
campaign.SAVE_SECONDS = 0.01
polarfw.__main__.main()
"""


def counts(outcome):
    return [record["run"]["receivers"] for record in outcome.records]


@pytest.fixture
def start(python):
    return lambda line, **options: python(
        "-c", EAGER, *line.split(), stdout=subprocess.DEVNULL, **options
    )


def saved(path):
    return (
        sum(r["run"]["frames"] for r in polarfw.experiments.read_results(path))
        if path.exists()
        else 0
    )


def resumes_exactly(cli, path):
    """Whether carrying a results file on gives the counts of one unbroken run."""
    line = f"{RUN} --frames {saved(path) + 1000}"
    return counts(cli(f"{line} --out {path.name}")) == counts(cli(line))


def test_a_stricter_rule_extends_and_the_same_one_does_nothing(cli, tmp_path):
    cli(f"{RUN} --frames 777 --out r.jsonl")
    assert counts(cli(f"{RUN} --frames 9000 --out r.jsonl")) == counts(cli(f"{RUN} --frames 9000"))
    first = cli(f"{RUN} --errors 2000 --out r.jsonl")
    assert counts(first) == counts(cli(f"{RUN} --errors 2000 --workers 1"))
    assert cli(f"{RUN} --errors 2000 --out r.jsonl").record == first.record
    (line,) = (tmp_path / "r.jsonl").read_text().splitlines()
    assert json.loads(line)["run"]["version"] == polarfw.__version__


def test_different_runs_are_never_merged(cli):
    for change in ("", "--seed 2", "--decoder scl:2", "systematic=true", "--sweep channel.ebn0=3"):
        assert cli(f"{RUN} {change} --frames 50 --out r.jsonl").record["run"]["frames"] == 50
    assert len(polarfw.experiments.read_results("r.jsonl", "r.jsonl")) == 5


@pytest.mark.slow
def test_interrupts_kills_and_torn_lines_change_no_count(cli, start, tmp_path, rng):
    path = tmp_path / "r.jsonl"
    for ending in (signal.SIGINT, signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        before = saved(path)
        process = start(f"{ENDLESS} --workers 1")
        wait_for(lambda least=before: saved(path) > least)
        time.sleep(rng.uniform(0, 0.03))
        seen = saved(path)
        process.send_signal(ending)
        assert process.wait(120) == (-9 if ending == signal.SIGKILL else 130)
        assert saved(path) >= seen
        whole = path.read_bytes().rpartition(b"\n")[0] + b"\n"
        path.write_bytes(whole + whole[: rng.integers(1, 500)])
    assert resumes_exactly(cli, path)


@pytest.mark.slow
def test_a_full_disk_damages_nothing(cli, start, tmp_path):
    cli(f"{RUN} --frames 10 --out r.jsonl")
    before = (tmp_path / "r.jsonl").read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 100,) * 2)

    with start(
        f"{RUN} --frames 99 --out r.jsonl", preexec_fn=limit, stderr=subprocess.PIPE
    ) as process:
        assert b"cannot write r.jsonl" in process.stderr.read()
    assert process.returncode == 1
    assert (tmp_path / "r.jsonl").read_bytes() == before


@pytest.mark.parametrize(
    "content", ["my notes", "a,b\n1,2\n", '{"format": 2}\n', '{"format": 1}\n']
)
def test_a_file_of_another_kind_is_left_alone(cli, tmp_path, content):
    (tmp_path / "r.jsonl").write_text(content)
    outcome = cli(f"{RUN} --frames 1 --out r.jsonl")
    assert (outcome.status, "r.jsonl, line 1" in outcome.err) == (2, True)
    assert (tmp_path / "r.jsonl").read_text() == content


def test_a_second_run_on_one_file_is_refused(cli):
    with Journal("r.jsonl"):
        assert "another run" in cli(f"{RUN} --out r.jsonl").err


@pytest.mark.slow
def test_dask_gives_the_same_counts_even_if_a_worker_is_killed(cli, dask, start, tmp_path):
    address, workers = dask.address, [dask.add_worker(), dask.add_worker()]
    path, run = tmp_path / "r.jsonl", start(f"{ENDLESS} --scheduler {address}")
    wait_for(lambda: saved(path))
    workers[0].kill()
    # Counts are added in order, so the run passes the tasks under way only if they are done again.
    lines = path.read_text().count("\n")
    wait_for(lambda: path.read_text().count("\n") > lines + 10 or run.poll() is not None)
    run.terminate()
    assert run.wait(120) == 130
    assert resumes_exactly(cli, path)


@pytest.mark.slow
def test_a_lost_cluster_is_named_and_the_counts_are_kept(cli, dask, python, tmp_path):
    address, worker = dask.address, dask.add_worker()
    script = f"import polarfw._simulation.backends as b; b.WAIT_SECONDS = 3\n{EAGER}"
    rules = {"timed": "--seconds 4", "untimed": "--errors 1e12", "patient": "--seconds 1000"}
    runs = {}
    for name, rule in rules.items():
        line = f"{RUN} {rule} --out {name} --scheduler {address}".split()
        runs[name] = python("-c", script, *line, stderr=subprocess.PIPE, text=True)
    wait_for(lambda: all(saved(tmp_path / name) for name in rules))
    worker.kill()

    def ending(name):
        err = runs[name].communicate(timeout=120)[1]
        assert all(line.startswith(("warning:", "error:")) for line in err.splitlines())
        (record,) = polarfw.experiments.read_results(name)
        return runs[name].returncode, record["run"]["stop"], err

    assert ending("timed")[:2] == (0, "seconds")
    status, stop, err = ending("untimed")
    assert (status, stop) == (1, None)
    assert re.match("warning: .* lost its last worker.*\nerror: the cluster has no workers", err)
    dask.scheduler.kill()
    status, _, err = ending("patient")
    assert (status, "error: lost the connection to the scheduler" in err) == (1, True)


@pytest.mark.slow
def test_a_worker_of_another_version_is_named(cli, dask, start):
    dask.add_worker("--preload", "import polarfw; polarfw.__version__ = '0.0.3'")
    run = start(f"{RUN} --scheduler {dask.address}", stderr=subprocess.PIPE)
    assert b"has version 0.0.3 of polarfw" in run.communicate(timeout=120)[1]
    assert run.returncode == 1


@pytest.mark.slow
def test_an_unreachable_scheduler_is_named(cli, start):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = f"{RUN} --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}"
        process = start(line, stderr=subprocess.PIPE)
        assert b"cannot reach a scheduler" in process.communicate(timeout=120)[1]
    assert process.returncode == 2


def test_an_experiment_is_run_drawn_and_exported_with_its_text_intact(cli, tmp_path):
    label = "=SUM(1) $\\oops$ [b]é"
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "eve.csv").write_text("0.7;0.3\n0.3;0.7\n")
    text = f"""scheme = "wiretap"
        [parameters]
        n = 512
        eve = "table:eve.csv"
        [sweep]
        bob.p = "0:0.02:0.01"
        [run]
        frames = 100
        [[series]]
        label = '{label}'
        """
    (tmp_path / "sub" / "e.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert label in cli("run sub/e.toml --out r.jsonl").out
    assert cli("plot r.jsonl --out r.svg").status == cli("export r.jsonl --out r.csv").status == 0
    picture = (tmp_path / "r.svg").read_text()
    assert all(word in picture for word in (f"{label}, eve", "upper limit", "bob.p"))
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["bob.p"], row["receiver"]) for row in rows[:3]] == [
        ("0.0", "bob"),
        ("0.0", "eve"),
        ("0.01", "bob"),
    ]
    assert rows[0]["series"] == "'" + label
    assert (
        len(
            polarfw.experiments.run_experiment(
                polarfw.experiments.experiment("sub/e.toml"), out="r.jsonl"
            )
        )
        == 3
    )
