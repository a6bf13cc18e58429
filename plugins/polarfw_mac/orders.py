"""Finding the decoding order of a base whose rates lie nearest a target."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from polarfw.typing import Floats

Order = tuple[int, ...]

MAX_LISTED = 720
"""The most orders that are enumerated, or that the search starts from."""


def nearest_order(rates: Callable[[Order], Floats], target: Floats, length: int) -> Order:
    """Best-first search by the transpositions of Lemma 2, each worth at most 1 / L of rate.

    Theorem 5 puts an order that no transposition improves within (m - 1) / L of the target.
    Some transpositions change nothing, so the search also goes on past such an order.
    """
    users = len(target)
    distances: dict[Order, float] = {}
    frontier: list[tuple[float, Order]] = []

    def visit(order: Order) -> None:
        if order not in distances:
            distances[order] = round(float(np.linalg.norm(rates(order) - target)), 9)
            heapq.heappush(frontier, (distances[order], order))

    for order in itertools.islice(_starting_orders(users, length), MAX_LISTED):
        visit(order)
    expansions = 20 if users * length > 12 else 60
    for _ in range(expansions):
        if frontier:
            order = heapq.heappop(frontier)[1]
            for i in range(len(order) - 1):
                visit((*order[:i], order[i + 1], order[i], *order[i + 2 :]))
    return min(distances, key=lambda order: (distances[order], order))


def lists_every_order(users: int, length: int) -> bool:
    """Whether the orders of a base are few enough to enumerate."""
    return math.factorial(users * length) <= MAX_LISTED


def listed_orders(users: int, length: int) -> Iterator[Order]:
    """The orders to plot: all of them if they are few, or else the search's starting orders."""
    if lists_every_order(users, length):
        return itertools.permutations(range(users * length))
    return _starting_orders(users, length)


def _starting_orders(users: int, length: int) -> Iterator[Order]:
    """For each order of the users, one user's bits cut in two around all the others'."""
    for cut in range(length, 0, -1):
        for first, *others in itertools.permutations(range(users)):
            own = range(first * length, (first + 1) * length)
            middle = [user * length + slot for user in others for slot in range(length)]
            yield (*own[:cut], *middle, *own[cut:])
