"""The digest that ends a library's helper, so that damage to any of its bits is noticed.

The tag cannot do that for the hash's seed, since the proof needs the two to be independent. A
digest of public bits alone tells Eve nothing. It finds damage, and does not stop a forger.
"""

import hashlib

import numpy as np

from polarfw.typing import Bits

DIGEST_BITS = 64


def digests(helpers: Bits) -> Bits:
    """For each row, the first bits of the SHA-256 of its packed bits."""
    rows = np.ascontiguousarray(np.packbits(helpers, axis=1))
    joined = b"".join(hashlib.sha256(row.data).digest()[: DIGEST_BITS // 8] for row in rows)
    return np.unpackbits(np.frombuffer(joined, np.uint8)).reshape(len(rows), DIGEST_BITS)
