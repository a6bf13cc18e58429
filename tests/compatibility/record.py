"""Record a release: `python -m compatibility.record FOLDER`, in tests/, with it installed.

A folder is recorded once, and never changed.
"""

import contextlib
import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import polarfw
from compatibility.surface import surface

KEYED = "n=512 bob=bsc:0.03 eve=bec:0.65 blocks=2 start=key fer=1e-3 leakage=1"
CODES = {
    "polar": "polar n=64 k=20 channel=awgn:ebn0=9",
    "polar-crc": "polar n=64 k=20 crc=0x1021 systematic=true channel=z:0.02",
    "polar-shaped": "polar n=256 p1=0.4 channel=z:0.1",
    "polar-argmax": "polar n=256 p1=0.3 shaping=argmax channel=bsc:0.01",
    "polar-files": "polar n=8 k=2 sequence=sequence.pc channel=table:table.csv",
    "wiretap": "wiretap n=256 bob=bsc:0.005 eve=bsc:0.3",
    "wiretap-keyed": f"wiretap {KEYED}",
    "wiretap-paper": "wiretap n=256 bob=bsc:0.01 eve=bec:0.6 rule=paper blocks=2",
    "wiretap-prefix": "wiretap n=512 bob=z:0.02 eve=bsc:0.3 p1=0.45 prefix=bsc:0.001",
    "wiretap-hashed": "wiretap-hashed n=256 bob=bsc:0.005 eve=bsc:0.3 crc=8",
    "compound": "compound n=128 rx1=bsc:0.03 rx2=bec:0.3 blocks=2",
    "mac-bases": "mac-bases n=128 channel=adder:variance=0.2",
    "mac-monotone": "mac-monotone n=128 channel=adder:variance=0",
    "mac-wiretap": "mac-wiretap n=256 bob=adder:variance=0 eve=adder:variance=40",
    "time-sharing": "time-sharing n=128 channel=adder:variance=0",
    "bc-superposition": "bc-superposition n=256 rx1=bsc:0.001 rx2=bsc:0.02 alpha=0.15",
    "bc-marton": "bc-marton n=256 rx1=bsc:0.01+bec:1 rx2=bec:1+bsc:0.01 blocks=2",
    "bc-marton-genie": "bc-marton n=512 fer=0.05 genie=true rx1=bsc:0.02+bec:1 rx2=bec:1+bsc:0.04",
    "bc-confidential": "bc-confidential n=512 rx1=bsc:0.001+bec:0.9 rx2=bec:0.9+bsc:0.001",
    "ic-confidential": "ic-confidential n=256",
    "sopc-siso": "sopc-siso n=16 snr=30 intervals=4 qam=4",
    "sopc-mimo": "sopc-mimo n=16 snr=20 tx=3 rx=2 beta=0.8",
}
INPUTS = {
    "sequence.pc": "8\nawgn\n*\n7 6 5 3 4 2 1 0\n",
    "table.csv": "x\\y,0,1,e\n0,0.989,0.001,0.01\n1,0.001,0.989,0.01\n",
    "sent.txt": "a short file\n",
    "experiment.toml": """format = 1
title = "Every kind of entry"
scheme = "polar"

[parameters]
n = 64
k = 24
channel = "awgn"

[sweep]
channel.ebn0 = "1:2:1"

[run]
frames = 200
errors = 1000
seconds = 600
seed = 5
decoder = "sc:rule=minsum"

[plot]
x = "channel.ebn0"
y = "fer"

[[series]]
label = "plain"

[[series]]
label = "with a CRC"
scheme = "polar"
parameters.crc = 8
parameters.decoder = "scl:4"
""",
    "saved.toml": 'code = "wiretap.json"\n\n[sweep]\nbob.p = [0.01, 0.05]\n\n[run]\nframes = 50\n',
}
FIRST_FRAME, SEED, FRAMES = 2**40 + 3, 7, 3


def output_of(line):
    command = [sys.executable, "-m", "polarfw", *shlex.split(line)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def exchange(code):
    """Some frames' messages, keys, state, codewords, outputs and decisions, by flat names."""
    rng = np.random.default_rng(SEED)
    parts = {
        kind: {k: rng.integers(0, 2, (FRAMES, getattr(m, size)), "u1") for k, m in sizes}
        for kind, size in (("message", "bits"), ("key", "key_bits"))
        if (sizes := code.messages.items())
    }
    state = code.draw_state(FRAMES, rng)
    shared = {"first_frame": FIRST_FRAME, "key": parts["key"], "state": state}
    parts["state"] = state or {}
    parts["sent"] = code.encode(parts["message"], rng=SEED, **shared)
    heard = code.transmit(parts["sent"], state=state, rng=rng)
    for name, party in code.receivers.items():
        if not party.eavesdrops:
            y = heard[party.hears]
            parts[f"heard by {name}"] = y if isinstance(y, dict) else {"y": y}
            parts[f"decoded by {name}"] = code.decode(name, y, **shared)
    return {f"{kind}/{k}": array for kind, part in parts.items() for k, array in part.items()}


def transfer(name, code):
    files = " ".join(f"{message}=sent.txt" for message in code.messages)
    key = "--key key.bin" * any(message.key_bits for message in code.messages.values())
    output_of(f"encode {name}.json {files} --out {name}.sent.npy {key}")
    output_of(f"transmit {name}.json {name}.sent.npy --out {name}.heard.npy --seed 1")
    output_of(f"decode {name}.json {name}.heard.npy --out /dev/null {key}")


def main(folder):
    folder.mkdir()
    with contextlib.chdir(folder):
        for name, text in INPUTS.items():
            Path(name).write_text(text)
        Path("key.bin").write_bytes(np.random.default_rng(SEED).bytes(2000))
        Path("key.bin.used").write_text("11\n")
        Path("designs.json").write_text(json.dumps(CODES, indent=1) + "\n")
        for name, line in CODES.items():
            output_of(f"design {line} --out {name}.json")
            output_of(f"run {name}.json --frames 40 --out results.jsonl")
            code = polarfw.load(f"{name}.json")
            np.savez_compressed(f"{name}.npz", **exchange(code))
            if code.is_self_contained:
                transfer(name, code)
        for name in ("experiment", "saved"):
            output_of(f"run {name}.toml --out {name}.jsonl")
        output_of("design wiretap-hashed n=256 fer=0.05 crc=8 --fit scl:2 --out fitted.json")
        for name in ("results.jsonl --out results.csv", "polar.json --out frozen.pc"):
            output_of(f"export {name}")
        output_of("export polar.json --out frozen.csv")
        output_of("new made-by-new")
        shutil.move("made-by-new/made_by_new_polarfw", "made_by_new_polarfw")
        shutil.rmtree("made-by-new")
        rows = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(surface(output_of).items())]
        Path("surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
