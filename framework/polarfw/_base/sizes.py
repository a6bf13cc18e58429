"""The size limits. Past them polarfw refuses at once, before it takes time or memory."""

from polarfw._base.errors import InputError, brief

MAX_N = 1 << 24
MAX_FRAME = 1 << 26
MAX_BLOCKS = 1 << 12
MAX_INPUT_BYTES = 16 << 20
MAX_ALPHABET = 256
MAX_USERS = 6


def check_length(n: int, name: str = "n", blocks: int = 1, mend: str = "") -> None:
    """Refuse a block length that is no power of two, or too long. The advice suits `blocks`."""
    longest = min(MAX_N, MAX_FRAME >> (min(blocks, MAX_BLOCKS) - 1).bit_length())
    if n > MAX_N:
        raise InputError(f"{name} is past the limit of 2^24; try {name}={longest} or less")
    if n < 1:
        raise InputError(f"{name}={n} is no length; try {name}=1 or more")
    if n & (n - 1):
        nearest = min(1 << (n - 1).bit_length(), longest)
        raise InputError(f"{name}={n} is not a power of two; try {name}={nearest}{mend}")


def check_frame(n: int, blocks: int) -> None:
    """Refuse a chain that is too long."""
    if blocks > (most := min(MAX_FRAME // max(n, 1), MAX_BLOCKS)):
        cause = "n*blocks is past the limit of 2^26"
        if most == MAX_BLOCKS:
            cause = f"blocks={brief(blocks)} is past the limit of {MAX_BLOCKS}"
        raise InputError(f"{cause}; at n={n}, try blocks={most} or fewer")
