"""The two rules that choose a secrecy scheme's chains: by budget, and by the papers' threshold."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import attrs

from polarfw._base.errors import DesignError
from polarfw._design.layered import LayeredScheme
from polarfw._secrecy.chain import Opening, SecrecyClasses, secret_chain
from polarfw._secrecy.index_classes import (
    LayerProfiles,
    budget_classes,
    good_and_free,
    layer_profiles,
    public_classes,
    threshold_classes,
    threshold_for,
)
from polarfw.core.chain import Chain, Sets
from polarfw.core.roles import Role


@attrs.frozen(kw_only=True)
class ChainRules:
    """A scheme with its secrecy parameters, which `SecrecyScheme` describes."""

    scheme: LayeredScheme
    carried: Mapping[str, str]
    """The message that each coded variable carries."""
    fer: float
    leakage: float
    blocks: int
    start: Literal["public", "key"]
    argmax: bool
    """Whether public shaped bits take their likelier value."""
    silent: list[str] | None
    """In a part of a longer frame, the messages with no rate. Elsewhere None: each needs bits."""

    def by_budget(self) -> Sets:
        """The chains of `rule=budget`, with the opening that leaves the most bits."""
        layers = layer_profiles(self.scheme, self.carried)
        openings: list[Opening] = [self.start]
        if self.start == "key" and any(layer.prior is not None for layer in layers.values()):
            openings.append("block")
        designs, failures = [], []
        for opening in openings:
            try:
                designs.append(self._chains(layers, self._classes(layers, opening), opening))
            except DesignError as error:
                failures.append(error)
        if not designs:
            # A single block can never open with a block of its own, so that failure says nothing.
            raise failures[-1] if self.blocks > 1 else failures[0]
        whole = [sets for sets in designs if all(c.count(Role.MESSAGE) for c in sets.values())]
        return max(whole or designs, key=net_bits)

    def by_threshold(self, delta: float | None) -> Sets:
        """The chains of `rule=paper`. With no threshold given, it is the largest within `fer`."""
        layers = layer_profiles(self.scheme, self.carried)
        if delta is None:
            delta = threshold_for([each.reader for each in layers.values()], self.fer / self.blocks)
        classes = {}
        for name, layer in layers.items():
            is_uniform = self.scheme.joint_law.source(name).is_uniform
            marginal = None if is_uniform else self.scheme.profile(name)
            classes[name] = threshold_classes(layer, delta, self.argmax, marginal)
        return self._chains(layers, classes, self.start, as_printed=True)

    def _classes(
        self, layers: Mapping[str, LayerProfiles], opening: Opening
    ) -> dict[str, SecrecyClasses]:
        parties = list(self.scheme.receivers())
        goods, frees = good_and_free(
            list(layers.values()),
            fer=self.fer / self.blocks,
            leakage=self.leakage / self.blocks,
            receivers=sum(not party.eavesdrops for party in parties),
            argmax=self.argmax,
        )
        good, free = dict(zip(layers, goods, strict=True)), dict(zip(layers, frees, strict=True))
        classes: dict[str, SecrecyClasses] = {}
        for party in parties:
            if not party.eavesdrops:
                continue
            names = party.readings[-1].layers
            if set(party.messages) <= set(self.silent or ()):
                found = [public_classes(layers[name]) for name in names]
            else:
                found = budget_classes(
                    [layers[name] for name in names],
                    good=[good[name] for name in names],
                    free=[free[name] for name in names],
                    leakage=self.leakage,
                    blocks=self.blocks,
                    opening=opening,
                    argmax=self.argmax,
                )
            classes.update(zip(names, found, strict=True))
        return classes

    def _chains(
        self,
        layers: Mapping[str, LayerProfiles],
        classes: Mapping[str, SecrecyClasses],
        opening: Opening,
        *,
        as_printed: bool = False,
    ) -> Sets:
        # The first block's shaped link is recomputed, so there the prior's parents are public.
        public_at_first: set[str] = set()
        for name, layer in layers.items():
            is_linked = classes[name].shaped_link.any() or (as_printed and self.blocks > 1)
            if is_linked and not layer.recomputable:
                public_at_first.update(self.scheme.joint_law.variables[name].parents)
        sets = {}
        for name, message in self.carried.items():
            lead = [classes[name].public_block()] if name in public_at_first else []
            own_opening = opening
            if lead and opening == "block" and not classes[name].shaped_link.any():
                own_opening = "key"
            blocks = self.blocks - len(lead)
            if blocks < (2 if own_opening == "block" else 1):
                raise DesignError(f"the chain's ends leave no block for {message}")
            chain = secret_chain(classes[name], message, blocks, own_opening, as_printed=as_printed)
            sets[name] = Chain([*lead, *chain.blocks])
        self._check_messages(sets)
        return sets

    def _check_messages(self, sets: Sets) -> None:
        """Each message needs bits; in a part of a longer frame, one of them does."""
        filled = {self.carried[name] for name, chain in sets.items() if chain.count(Role.MESSAGE)}
        empty = [message for message in self.carried.values() if message not in filled]
        if empty and (self.silent is None or not filled):
            raise DesignError(
                f"no index is both reliable and secret for {empty[0]} at n={self.scheme.n}, "
                f"fer={self.fer:g} and leakage={self.leakage:g}"
            )


def net_bits(sets: Sets) -> int:
    """Message bits less key bits."""
    bits = 0
    for chain in sets.values():
        bits += chain.count(Role.MESSAGE) - chain.count(Role.KEY)
        bits -= sum(
            len(each) for block in chain.blocks for each in block.sets if each.mask == "key"
        )
    return bits
