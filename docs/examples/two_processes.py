"""Two processes agree on a key from ten million noisy bits, over a loopback socket.

`python two_processes.py 4096` takes ten short frames instead. A real link must be authenticated.
"""

import hashlib
import multiprocessing
import resource
import sys
import time
from multiprocessing.connection import Client, Listener

import numpy as np

import polarfw

FRAMES, NOISE = 10, 0.02


def readings(n, noise):
    """Stand-ins for what each side has measured: the same bits, and errors of its own."""
    shared, own = np.random.default_rng(1), np.random.default_rng(2)
    bits = shared.integers(0, 2, (FRAMES, n), np.uint8)
    return bits ^ np.array([own.random(n) < noise for _ in range(FRAMES)])


def report(name, party):
    digest = hashlib.sha256(party.key.tobytes()).hexdigest()[:16]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{name}: a key of {party.key.size} bits with the digest {digest}, in {peak} MB")


def run_bob(code, address):
    bob = code.bob(readings(code.channel_uses, NOISE), decoder="scl:32,adaptive=true")
    with Client(address) as link:
        while not bob.done:
            link.send_bytes(bob.receive(link.recv_bytes()))
    report("bob", bob)


def main(n):
    started = time.perf_counter()
    code = polarfw.design("secret-key", n=n, bob=f"bsc:{NOISE}", rounds=6, leakage=1e-10)
    designed = time.perf_counter()
    alice = code.alice(readings(n, 0))
    with Listener(("127.0.0.1", 0)) as listener:
        other = multiprocessing.get_context("spawn").Process(
            target=run_bob, args=(code, listener.address)
        )
        other.start()
        with listener.accept() as link:
            message = alice.start()
            while message is not None:
                link.send_bytes(message)
                message = alice.receive(link.recv_bytes())
    other.join()
    report("alice", alice)
    efficiency = alice.disclosed / (FRAMES * n * code.scheme.conditional_entropy)
    print(
        f"{alice.messages} messages, efficiency {efficiency:.3f}; {designed - started:.1f} s to "
        f"design, and {time.perf_counter() - designed:.1f} s to agree"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1 << 20)
