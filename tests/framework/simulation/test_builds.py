"""Workers whose code differs from that of the machine that starts the run."""

import json
import os
import pickle
import re
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._params import builds
from polarfw._simulation import parcels
from polarfw._simulation.jobs import Job
from reference.processes import wait_for

PLUGIN = """
import attrs, polarfw
from hiss_gain import GAIN

@attrs.frozen
class Hiss:
    name = "hiss"

    def decode(self, block, llr):
        return polarfw.decoder("sc").decode(block, GAIN * llr)

polarfw_decoders = polarfw.hookimpl(lambda: [Hiss])
"""
RUN = "run polar n=64 k=32 channel=awgn:ebn0=2 --json"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def installed(folder, gain=1, version="1.0", newline="\n"):
    """An environment with a plugin of two modules, whose decoder fails if `gain` is negative."""
    (info := folder / f"hiss-{version}.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text(f"Name: hiss-polarfw\nVersion: {version}\n")
    (info / "entry_points.txt").write_text("[polarfw]\nhiss = hiss\n")
    (folder / "hiss.py").write_text(PLUGIN, newline=newline)
    (folder / "hiss_gain.py").write_text(f"GAIN = {gain}\n")
    paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}


@pytest.mark.slow
def test_a_cluster_takes_only_workers_with_the_same_code(dask, python, tmp_path):
    def worker(name, **plugin):
        return dask.add_worker(env=installed(tmp_path / name, **plugin))

    def start(options):
        line = f"{RUN} --scheduler {dask.address} {options}".split()
        return python("-m", "polarfw", *line, env=here, cwd=tmp_path, **PIPES)

    def refusal(run):
        err = run.communicate(timeout=120)[1]
        assert run.returncode == 1, err
        return err

    here = installed(tmp_path / "here")
    worker("same", newline="\r\n")
    run = start(f"--decoder hiss --frames {10**12} --out r.jsonl")
    results = tmp_path / "r.jsonl"
    wait_for(lambda: results.exists() and "\n" in results.read_text())
    late = worker("late", gain=-1)
    assert f"(process {late.pid}) has another build of hiss_gain" in refusal(run)
    (record,) = polarfw.experiments.read_results(results)
    assert record["run"]["receivers"]["bob"]["fer"] < 0.3  # the late worker's would be 1
    assert start("--frames 100").wait(120) == 0  # a plugin that is not used may differ

    # The files agree again, but a worker runs what it has imported.
    for name in ("here", "late", "same"):
        (tmp_path / name / "hiss_gain.py").write_text("GAIN = 0.5\n")
    assert "before hiss_gain.py changed; restart" in refusal(start("--decoder hiss --frames 100"))


SPAWNED = """
import concurrent.futures, json, multiprocessing, sys
import polarfw

class Mine:
    name = "mine"

    def decode(self, block, llr):
        return polarfw.decoder("sc").decode(block, llr)

def outcome(decoder, folder):
    code = polarfw.design("polar", n=64, k=32, channel="awgn:ebn0=2")
    sys.path.insert(0, folder)  # a spawned process takes over the path
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(int).result()
        sys.path.pop(0)
        try:
            return polarfw.simulate(code, frames=64, decoder=decoder, executor=pool).frames
        except polarfw.RunError as error:
            return str(error)

print(json.dumps([outcome(Mine(), "."), outcome("hiss", sys.argv[1])]))
"""


@pytest.mark.slow
def test_a_spawned_pool_names_a_notebooks_class_and_another_version(python, tmp_path):
    installed(tmp_path / "there", version="2.0")
    process = python("-c", SPAWNED, tmp_path / "there", env=installed(tmp_path / "here"), **PIPES)
    notebook, version = json.loads(process.communicate(timeout=120)[0])
    assert re.search("cannot import Mine, .* notebook .* move it to a module", notebook)
    assert "has version 2.0 of hiss-polarfw, and this machine 1.0" in version


def test_a_class_in_a_function_is_named():
    class Inner:
        name = "inner"

        def decode(self, block, llr):
            return polarfw.decoder("sc").decode(block, llr)

    with ProcessPoolExecutor(1) as pool, pytest.raises(polarfw.RunError, match=r"Inner.* module"):
        polarfw.simulate(polarfw.design("polar", n=64), frames=1, decoder=Inner(), executor=pool)


@pytest.fixture
def parcel():
    sc = polarfw.decoder("sc")
    return parcels.pack(Job(polarfw.design("polar", n=64), {"bob": sc}, 1), fresh=False)


def test_another_numpy_is_named_only_if_it_cannot_load_the_work(parcel):
    manifest = pickle.loads(parcel[0])
    newer = pickle.dumps(attrs.evolve(manifest, libraries={**manifest.libraries, "numpy": "9.1"}))
    assert parcels.unpack((newer, parcel[1])).seed == 1
    with pytest.raises(polarfw.RunError, match=f"has NumPy {np.__version__}, .* NumPy 9.1 there"):
        parcels.unpack((newer, b"cnumpy._moved.multiarray\n_reconstruct\n."))
    with pytest.raises(polarfw.RunError, match="lacks the module no_such_library"):
        parcels.unpack((newer, b"cno_such_library\nthing\n."))


def test_kernels_from_other_sources_are_refused(parcel, monkeypatch):
    monkeypatch.setattr(builds, "source_digest", lambda: "0" * 64)
    with pytest.raises(polarfw.RunError, match="differs in the sources of its compiled kernels"):
        parcels.check(parcel[0])


def test_a_build_is_its_sources_and_tables_wherever_it_lies(tmp_path, monkeypatch):
    def build(name, files, zipped=False):
        for file, content in {"__init__.py": "", "t.csv": "1,2", **files}.items():
            (path := tmp_path / name / "lab" / file).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content)
        folder = tmp_path / name
        monkeypatch.syspath_prepend(
            shutil.make_archive(folder, "zip", folder) if zipped else folder
        )
        return builds.build_of("lab")

    first = build("first", {"fast.cpython-311-x86_64-linux-gnu.so": "a", "fast.pyx": "pass"})
    machine = {"fast.cpython-313-aarch64-linux-gnu.so": "b", "__pycache__/a.cpython-313.pyc": "c"}
    assert first.difference(build("arm", machine)) is None
    assert first.difference(build("zipped", {}, zipped=True)) is None
    assert first.difference(build("table", {"t.csv": "1,3"})) == "lab/t.csv"
    assert first.difference(build("deep", {"sub/more.py": ""})) == "lab/sub/more.py"


@pytest.mark.slow
def test_the_version_tells_builds_apart(python, tmp_path):
    def version():
        env = {**os.environ, "PYTHONPATH": str(tmp_path)}
        return python("-m", "polarfw", "--version", env=env, **PIPES).communicate(timeout=120)[0]

    original = version()
    assert re.fullmatch(rf"polarfw {polarfw.__version__} \(\w+\), build [0-9a-f]{{12}}\n", original)
    shutil.copytree(builds.location("polarfw_decoders"), tmp_path / "polarfw_decoders")
    assert version() == original
    with Path(tmp_path, "polarfw_decoders", "sc.py").open("a") as file:
        file.write("LIMIT = 3\n")
    assert version() != original
