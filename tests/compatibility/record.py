"""Record a release: `python -m compatibility.record FOLDER`, in tests/, with it installed.

A folder is recorded once, and never changed. It need not repeat the codes of an earlier folder.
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
    "polar-any-length": "polar n=100 channel=bsc:0.01",
    "polar-puncture": "polar n=100 k=30 matching=puncture channel=awgn:ebn0=9",
    "polar-shorten": "polar n=100 k=30 matching=shorten channel=awgn:ebn0=9",
    "polar-repeat": "polar n=70 k=20 matching=repeat channel=awgn:ebn0=9",
    "polar-named-crc": "polar n=64 k=20 crc=crc-8/lte channel=awgn:ebn0=9",
    "polar-pac": "polar n=64 k=22 polarizer=reed-muller convolution=1011011 channel=awgn:ebn0=9",
    "polar-qam": "polar n=96 channel=qam:16,esn0=14",
    "polar-pam": "polar n=64 channel=pam:4,esn0=14",
    "polar-psk-faded": "polar n=64 channel=psk:8,esn0=20,fading=rician,k_factor=3",
    "polar-rayleigh": "polar n=128 channel=rayleigh:esn0=10",
    "wiretap": "wiretap n=256 bob=bsc:0.005 eve=bsc:0.3",
    "wiretap-keyed": f"wiretap {KEYED}",
    "wiretap-hash-rule": "wiretap n=256 rule=hash bob=bsc:0.005 eve=bsc:0.3",
    "wiretap-hash-chain": "wiretap n=256 rule=hash bob=bsc:0.005 eve=bec:0.7 blocks=2",
    "wiretap-hashed": "wiretap-hashed n=300 bob=bsc:0.005 eve=bsc:0.3 crc=8 convolution=1011",
    "wiretap-hashed-qam": "wiretap-hashed n=128 bob=qam:16,esn0=18 eve=qam:16,esn0=0",
    "mac-monotone": "mac-monotone n=100 channel=adder:variance=0",
    "mac-wiretap": "mac-wiretap n=256 rule=hash bob=adder:variance=0 eve=adder:variance=40",
    "nr-uplink": "nr link=uplink k=40 n=200 channel=awgn:esn0=5",
    "nr-uplink-parity": "nr link=uplink k=15 n=240 channel=awgn:esn0=5",
    "nr-downlink": "nr link=downlink k=40 n=216 rnti=0x4601 channel=awgn:esn0=5",
    "nr-broadcast": "nr link=broadcast k=32 n=864 channel=awgn:esn0=0",
}
KEY_CODES = {
    "key-plain": "secret-key n=512 bob=bsc:0.03",
    "key-hashed": "secret-key n=700 bob=bsc:0.03 p1=0.45 eve=bec:0.9 bits=64 check=40",
    "key-entropy": "secret-key n=512 bob=bsc:0.03 entropy=0.9",
    "key-rounds": "secret-key n=600 bob=bsc:0.03 rounds=4",
}
ENROLMENTS = {
    "plain": "bob=bsc:0.05 fer=1e-6",
    "hashed": "n=1000 bob=bsc:0.05 p1=0.48 bits=128",
}
PLUGIN_KINDS = ("scheme", "channel", "polarizer", "decoder")
INPUTS = {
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


def key_option(code):
    is_keyed = any(message.key_bits for message in code.messages.values())
    return "--key key.bin" if is_keyed else ""


def transfer(name, code):
    files = " ".join(f"{message}=sent.txt" for message in code.messages)
    key, label = key_option(code), f"--label {name}.label.json"
    output_of(f"encode {name}.json {files} --out {name}.sent.npy {key} {label}")
    output_of(f"transmit {name}.json {name}.sent.npy --out {name}.heard.npy --seed 1")
    output_of(f"decode {name}.json {name}.heard.npy --out /dev/null {key}")


def agreement(code):
    """Some frames' readings, and their helper and keys, or else the messages of their talk."""
    rng, shape = np.random.default_rng(SEED), (FRAMES, code.channel_uses)
    first = (rng.random(shape) < code.scheme.p1).astype("u1")
    later = first ^ (rng.random(shape) < 0.03)
    if code.scheme.rounds == 1:
        key, helper = code.enroll(first, rng=SEED)
        return {"first": first, "later": later, "key": key, "helper": helper}
    alice, bob, talk = code.alice(first, rng=SEED), code.bob(later), []
    message = alice.start()
    while message is not None:
        talk += [message, bob.receive(message)]
        message = alice.receive(talk[-1])
    messages = {f"message {k}": np.frombuffer(each, "u1") for k, each in enumerate(talk)}
    return {"first": first, "later": later, "key": alice.key, **messages}


def enrol():
    rng = np.random.default_rng(SEED)
    cells = rng.random(1024) < 0.5
    np.packbits(cells).tofile("first.bin")
    np.packbits(cells ^ (rng.random(1024) < 0.03)).tofile("later.bin")
    for name, line in ENROLMENTS.items():
        output_of(f"key enroll first.bin {line} --helper {name}.helper.json --out {name}.key")


def write_plugins():
    for kind in PLUGIN_KINDS:
        output_of(f"new new-{kind} --kind {kind}")
        shutil.move(f"new-{kind}/new_{kind}_polarfw", f"new_{kind}_polarfw")
        shutil.rmtree(f"new-{kind}")


def main(folder):
    folder.mkdir()
    with contextlib.chdir(folder):
        for name, text in INPUTS.items():
            Path(name).write_text(text)
        Path("key.bin").write_bytes(np.random.default_rng(SEED).bytes(2000))
        Path("key.bin.used").write_text("11\n")
        Path("designs.json").write_text(json.dumps(CODES | KEY_CODES, indent=1) + "\n")
        for name, line in (CODES | KEY_CODES).items():
            output_of(f"design {line} --out {name}.json")
            output_of(f"run {name}.json --frames 40 --out results.jsonl")
            code = polarfw.load(f"{name}.json")
            if name in KEY_CODES:
                np.savez_compressed(f"{name}.agreement.npz", **agreement(code))
                continue
            np.savez_compressed(f"{name}.npz", **exchange(code))
            if code.is_self_contained:
                transfer(name, code)
        enrol()
        for name in ("experiment", "saved"):
            output_of(f"run {name}.toml --out {name}.jsonl")
        output_of("design wiretap-hashed n=256 fer=0.05 crc=8 --fit scl:2 --out fitted.json")
        for name in ("results.jsonl --out results.csv", "polar.json --out frozen.pc"):
            output_of(f"export {name}")
        output_of("export polar.json --out frozen.csv")
        write_plugins()
        rows = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(surface(output_of).items())]
        Path("surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
