"""The three rules that choose a secrecy scheme's sets: by budget, by a hash, and the papers'."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._base.errors import DesignError, InputError
from polarfw._design.budgeted import BudgetScheme
from polarfw._design.shaping import convolved_chain, message_sets
from polarfw._secrecy.chain import Cells, Opening, secret_chain
from polarfw._secrecy.hashed_sets import hashed_sets, noise_sizes
from polarfw._secrecy.index_classes import (
    LayerProfiles,
    budget_cells,
    good_and_free,
    public_cells,
    threshold_cells,
    threshold_for,
)
from polarfw.core.chain import Chain, Sets, crc_width
from polarfw.core.profile import Profile, weakest
from polarfw.core.roles import Role


@attrs.frozen
class SecretSets:
    """A scheme with its secrecy parameters, which `SecrecyScheme` describes."""

    scheme: BudgetScheme
    carried: Mapping[str, str]
    """The message that each coded variable carries."""
    fer: float
    leakage: float
    blocks: int
    start: Literal["public", "key"]
    rule: Literal["budget", "paper", "hash"]
    delta: float | None
    shaping: Literal["sample", "argmax"] | None
    convolution: int | str | None
    idle: list[str] | None
    """In a part of a longer frame, the messages with no rate. Elsewhere None: each needs bits."""

    def choose(self) -> Sets:
        if self.rule == "hash":
            return self._by_hash()
        layers = self._layer_profiles()
        if self.rule == "paper":
            return self._by_threshold(layers)
        openings: list[Opening] = [self.start]
        if self.start == "key" and any(layer.prior is not None for layer in layers.values()):
            openings.append("block")
        designs, failures = [], []
        for opening in openings:
            try:
                designs.append(self._by_budget(layers, opening))
            except DesignError as error:
                failures.append(error)
        if not designs:
            raise failures[-1 if self.blocks > 1 else 0]
        whole = [sets for sets in designs if all(c.count(Role.MESSAGE) for c in sets.values())]
        return max(whole or designs, key=net_bits)

    def _layer_profiles(self) -> dict[str, LayerProfiles]:
        spies: dict[str, Profile] = {}
        readers, knowing = {}, {}
        for receiver in self.scheme.receivers():
            if receiver.eavesdrops:
                for name, own in self.scheme.profiles(
                    receiver.hears, receiver.readings[-1]
                ).items():
                    spies[name] = _best_of(spies[name], own) if name in spies else own
                continue
            for reading in receiver.readings:
                readers.update(self.scheme.profiles(receiver.hears, reading))
                knowing.update(dict.fromkeys(reading.layers, reading.given))
        layers = {}
        for name in self.carried:
            if name not in readers or name not in spies:
                party = "a receiver" if name not in readers else "a receiver with eavesdrops=True"
                raise InputError(
                    f"layers() names {name!r}, so receivers() needs {party} to read it"
                )
            prior = None if self.scheme.is_uniform(name) else self.scheme.prior_profile(name)
            parents = self.scheme.joint_law.variables[name].parents
            recomputable = prior is None or set(parents) <= set(knowing[name])
            layers[name] = LayerProfiles(
                readers[name], spies[name], prior, recomputable, self.scheme.freedom(name)
            )
        return layers

    def _by_budget(self, layers: Mapping[str, LayerProfiles], opening: Opening) -> Sets:
        blocks, argmax = self.blocks, self.shaping == "argmax"
        receivers = sum(not receiver.eavesdrops for receiver in self.scheme.receivers())
        shares = self.fer / blocks, self.leakage / blocks, receivers
        good, free = (
            dict(zip(layers, masks, strict=True))
            for masks in good_and_free(list(layers.values()), *shares, argmax)
        )
        cells: dict[str, Cells] = {}
        idle = set(self.idle or ())
        for receiver in self.scheme.receivers():
            if receiver.eavesdrops and idle.issuperset(receiver.messages):
                cells.update({k: public_cells(layers[k]) for k in receiver.readings[-1].layers})
            elif receiver.eavesdrops:
                names = receiver.readings[-1].layers
                own = [layers[k] for k in names], [good[k] for k in names], [free[k] for k in names]
                found = budget_cells(*own, self.leakage, blocks, opening, argmax)
                cells.update(zip(names, found, strict=True))
        return self._chains(layers, cells, opening)

    def _by_hash(self) -> Sets:
        layers, idle = self.carried, self.idle or []
        noise = noise_sizes(self.scheme, layers, self.leakage, idle)
        readers = {name: layer.reader for name, layer in self._layer_profiles().items()}
        while True:
            sent = {name: own for name, own in readers.items() if layers[name] in noise}
            freedoms = {name: self.scheme.freedom(name) for name in sent}
            good = message_sets(sent, freedoms, self.fer / self.blocks)
            room = {m: sum(good[k].sum() for k in good if layers[k] == m) for m in noise}
            short = [message for message in noise if room[message] * self.blocks <= noise[message]]
            if not (short and self.idle is not None and len(noise) > 1):
                break
            noise = noise_sizes(self.scheme, layers, self.leakage, idle := [*idle, short[0]])
        inner = {
            name: own.ranking[good[name][own.ranking]] if name in good else own.ranking[:0]
            for name, own in readers.items()
        }
        length, crc = self.scheme.rate_matching.length, crc_width(self.scheme.polynomial)
        sets = hashed_sets(inner, layers, noise, length, self.blocks, crc)
        return {name: convolved_chain(chain, self.convolution) for name, chain in sets.items()}

    def _by_threshold(self, layers: Mapping[str, LayerProfiles]) -> Sets:
        delta = self.delta
        if delta is None:
            delta = threshold_for([s.reader for s in layers.values()], self.fer / self.blocks)
        cells = {}
        for name, layer in layers.items():
            alone = (
                None if self.scheme.joint_law.source(name).is_uniform else self.scheme.profile(name)
            )
            cells[name] = threshold_cells(layer, delta, self.shaping == "argmax", alone)
        return self._chains(layers, cells, self.start)

    def _chains(
        self, layers: Mapping[str, LayerProfiles], cells: Mapping[str, Cells], opening: Opening
    ) -> Sets:
        # The first block's shaped link is recomputed, so there the prior's parents are public.
        printed = self.rule == "paper" and self.blocks > 1
        exposed = {
            parent
            for name, layer in layers.items()
            if not layer.recomputable and (cells[name].shaped_link.any() or printed)
            for parent in self.scheme.joint_law.variables[name].parents
        }
        sets = {}
        for name, message in self.carried.items():
            lead = [cells[name].public_block()] * (name in exposed)
            blocks = self.blocks - len(lead)
            own = (
                "key"
                if lead and opening == "block" and not cells[name].shaped_link.any()
                else opening
            )
            if blocks < 1 + (own == "block"):
                raise DesignError(f"the chain's ends leave no block for {message}")
            chain = secret_chain(cells[name], message, blocks, own, as_printed=self.rule == "paper")
            sets[name] = Chain([*lead, *chain.blocks])
        filled = {message for k, message in self.carried.items() if sets[k].count(Role.MESSAGE)}
        empty = [message for message in self.carried.values() if message not in filled]
        if empty and not (self.idle is not None and filled):
            raise DesignError(
                f"no index is both reliable and secret for {empty[0]} at n={self.scheme.n}, "
                f"fer={self.fer:g} and leakage={self.leakage:g}"
            )
        return sets


def net_bits(sets: Sets) -> int:
    """Message bits less key bits."""
    return sum(
        len(each) * ((each.role is Role.MESSAGE) - (each.role is Role.KEY) - (each.mask == "key"))
        for chain in sets.values()
        for block in chain.blocks
        for each in block.sets
    )


def _best_of(one: Profile, other: Profile) -> Profile:
    """Two eavesdroppers of one variable: at each index, the one who learns more of it."""

    def side(error: str, capacity: str) -> Floats:
        rows = [
            [
                getattr(p.error, error),
                getattr(p.bhattacharyya, error),
                getattr(p.capacity, capacity),
            ]
            for p in (one, other)
        ]
        return np.vstack([np.min(rows, axis=0)[:2], np.max(rows, axis=0)[2:]])

    kind = weakest([one.kind, other.kind])
    return Profile(one.n, kind, lambda: side("upper", "lower"), lambda: side("lower", "upper"))
