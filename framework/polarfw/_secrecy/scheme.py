"""The base of chained secrecy schemes. It designs for any law and any receivers."""

from __future__ import annotations

import abc
import functools
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

import attrs

from polarfw._base import defaults
from polarfw._base.errors import Changes, DesignError, InputError, brief
from polarfw._channels.channel_set import ChannelSet
from polarfw._coding.parity import convolution_taps
from polarfw._design.advice import as_typed
from polarfw._design.budgeted import NO_RATE, BudgetScheme, spent_rate, total_rate
from polarfw._design.shaping import convolved_chain
from polarfw._params.parameters import param, parameter_values
from polarfw._secrecy.hashed_code import HashedCode
from polarfw._secrecy.hashed_sets import choose_hashed_sets
from polarfw._secrecy.refusals import refusal_with_advice
from polarfw._secrecy.rules import ChainRules, net_bits
from polarfw.core.budget import PROVES_ADVANTAGE, USUAL_LEAKAGE
from polarfw.core.chain import Sets
from polarfw.core.code import Code
from polarfw.core.cost_scale import CostScale
from polarfw.core.figures import Figures
from polarfw.core.scheme_capabilities import SchemeCapabilities


@attrs.frozen(kw_only=True)
class SecrecyScheme(BudgetScheme):
    """The base of schemes that keep messages from eavesdroppers.

    It puts each message on indices that its receiver can decode, and of which its eavesdropper
    learns almost nothing. A subclass declares its channels as parameters, and writes four methods:

    - `law`: the joint law of one channel use;
    - `receivers`: the intended parties and the eavesdroppers;
    - `layers`: the message that each coded variable carries;
    - `asymptotic_rates`: the secret rates of very long codes.

    It may add `validate`, which must call this one, `limits` and `zero_rate_message`. It needs
    `lengthened` only if a parameter is a position in the block. It can leave all the rest alone.

    Example:
        >>> import polarfw
        >>> scheme = polarfw.scheme("wiretap", n=1024)
        >>> isinstance(scheme, polarfw.SecrecyScheme), scheme.layers()
        (True, {'v': 'w'})
    """

    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    fer: float = param(1e-3, "budget for the receivers' frame error rates, summed", low=0, high=1)
    leakage: float | None = param(
        0.01, "budget in bits a frame, for each eavesdropper; advantage alone replaces it", low=0
    )
    advantage: float | None = param(
        None,
        "under rule=hash, a budget for telling two messages apart, such as 2^-64",
        low=0,
        high=1,
    )
    blocks: int = param(1, "blocks chained in a frame", low=1)
    start: Literal["public", "key"] = param("public", "what fills the first block's links")
    rule: Literal["budget", "paper", "hash"] = param(
        "budget", "meet both budgets by polarizing, or by a hash; or take the paper's sets"
    )
    delta: float | None = param(
        None, "Bhattacharyya threshold of rule=paper; else the largest within fer", low=0, high=0.5
    )
    shaping: Literal["sample", "argmax"] | None = param(
        None, "how public shaped bits are set: sample, or argmax under rule=paper"
    )
    convolution: int | str | None = param(None, "under rule=hash, the taps of a PAC code: 1011011")

    # What a subclass must define, besides `law`, `receivers` and `asymptotic_rates`.

    @abc.abstractmethod
    def layers(self) -> Mapping[str, str]:
        """The message that each coded variable carries, as in {"x": "w"}."""

    # What it may override.

    def validate(self) -> None:
        if self.advantage is not None and self.rule != "hash":
            raise InputError(
                f"the proof of rule={self.rule} bounds the leakage, but not the advantage; "
                f"use {PROVES_ADVANTAGE}"
            )
        if self.leakage is None and self.advantage is None:
            self.set_defaults(leakage=USUAL_LEAKAGE)
        if self.delta is not None and self.rule != "paper":
            raise InputError("delta is the threshold of rule=paper; add that, or drop delta")
        if self.rule == "hash" and self.start == "key":
            raise InputError("rule=hash has no chain to start, and needs no key; drop start=key")
        if self.convolution is not None:
            convolution_taps(self.convolution)
            if self.rule != "hash":
                raise InputError("only the proof of rule=hash covers a convolution; add that rule")
        for name, value in parameter_values(self).items():
            if isinstance(value, ChannelSet) and self.rule != "hash":
                raise InputError(
                    f"{name}={brief(value.spec)} is a set of channels, but rule={self.rule} hides "
                    "the message on the indices that one channel cannot read; use rule=hash, "
                    "or give one channel"
                )
        if self.shaping is None:
            self.settle(shaping="argmax" if self.rule == "paper" and not self.proved else "sample")

    def zero_rate_message(self, message: str) -> str:
        """The text of the error for a message that has no secret rate at any length."""
        return (
            f"no secret rate is left for {message}: at this input law the eavesdropper's channel "
            "is at least as good as the receiver's; change the law or the channels"
        )

    def lengthened(self, n: int) -> dict[str, int]:
        """The changes that give this scheme a longer block, for advice to try.

        They are `n`, and any parameter that was given as a position in the block.

        Example:
            >>> import polarfw
            >>> polarfw.scheme("mac-wiretap", n=64, split=16).lengthened(256)
            {'n': 256, 'split': 64}
        """
        return {"n": n}

    def as_part(self) -> Self:
        """This scheme as one part of a longer frame, so that only one message needs any bits.

        Example:
            >>> import polarfw
            >>> scheme = polarfw.scheme("ic-confidential", n=256, p1=[0.5, 0])
            >>> scheme.as_part().design().messages["w2"].bits
            0
        """
        part = self.variant()
        part._defaulted.update(self._defaulted)
        object.__setattr__(part, "_is_part", True)
        return part

    # What it may call.

    def given(self, name: str) -> object:
        """A parameter's value, or None if `validate` filled it in.

        Example:
            >>> import polarfw
            >>> scheme = polarfw.scheme("mac-wiretap", n=64)
            >>> scheme.split, scheme.given("split")
            (32, None)
        """
        return None if name in self._defaulted else getattr(self, name)

    # What polarfw calls.

    def capabilities(self) -> SchemeCapabilities:
        with_key = {"start": "key"} if self.start == "public" and self.rule != "hash" else {}
        chains: list[Changes] = [with_key] if with_key else []
        chains += [{**with_key, "blocks": count} for count in (4, 1) if count != self.blocks]
        hashed = [self._to_hash()] if self.rule != "hash" and self.delta is None else []
        heeding_budget: dict[str, object] = {"rule": "budget"} if self.rule == "paper" else {}
        if self.delta is not None:
            heeding_budget["delta"] = None
        return attrs.evolve(
            super().capabilities(),
            k_counts_message_indices=False,
            proves_advantage=self.rule == "hash",
            lengthened=self.lengthened,
            unsetting_defaults=dict.fromkeys(self._defaulted),
            alternatives=[hashed, chains],
            with_key=with_key,
            heeding_budget=heeding_budget,
        )

    def design(self) -> Code:
        self._check_rates_and_rule()
        try:
            return super().design()
        except DesignError as error:
            if self._cost_scale is not None:  # A fit has no use for advice.
                raise
            raise refusal_with_advice(self, error, self._attempt) from None

    def choose(self) -> Sets:
        silent = self._zero_rate_messages() if self._is_part else None
        if self.rule == "hash":
            self._check_uniform()
            sets = choose_hashed_sets(self, self.layers(), silent)
            return {name: convolved_chain(chain, self.convolution) for name, chain in sets.items()}
        assert self.leakage is not None
        rules = ChainRules(
            scheme=self,
            carried=self.layers(),
            fer=self.fer,
            leakage=self.leakage,
            blocks=self.blocks,
            start=self.start,
            argmax=self.shaping == "argmax",
            silent=silent,
        )
        return rules.by_threshold(self.delta) if self.rule == "paper" else rules.by_budget()

    def build(self, sets: Sets) -> Code:
        if self.rule != "hash":
            return super().build(sets)
        self._check_uniform()
        return HashedCode(self, sets)

    @property
    def brackets_leakage(self) -> bool:
        return self.rule == "paper"

    def remarks(self, figures: Figures) -> Sequence[str]:
        warnings = SchemeCapabilities.of(self).budget.secrecy_warnings(figures)
        if self.rule == "paper":
            return [f"{warning}; rule=paper ignores that budget" for warning in warnings]
        return warnings

    def advice(self, code: Code) -> str | None:
        """A sentence on what `rule=hash` would gain over a code of this scheme, if anything."""
        if self.rule != "budget":
            return None
        try:
            hashed = self._as_if_given(self._to_hash())._draft()
        except (DesignError, InputError):
            return None
        bits, hashed_bits = (total_rate(each) * each.channel_uses for each in (code, hashed))
        if hashed_bits <= bits + 0.5:
            return None
        net = " after key bits" if any(each.key_bits for each in code.messages.values()) else ""
        return f"With rule=hash, these budgets give {hashed_bits:.0f} bits, not {bits:.0f}{net}."

    @functools.cached_property
    def _defaulted(self) -> set[str]:
        """The parameters that `validate` filled in, and must fill in anew after a change."""
        return set()

    @functools.cached_property
    def _is_part(self) -> bool:
        return False

    def _with_cost_scale(self, scale: CostScale | None) -> Self:
        other = super()._with_cost_scale(scale)
        object.__setattr__(other, "_defaulted", self._defaulted)
        object.__setattr__(other, "_is_part", self._is_part)
        return other

    def _to_hash(self) -> Changes:
        return {"rule": "hash", "start": "public"} if self.start == "key" else {"rule": "hash"}

    def _as_if_given(self, changes: Changes) -> Self:
        """The scheme that the user's own values would give with these changes."""
        return self.variant(**{**dict.fromkeys(self._defaulted), **changes})

    def _attempt(self, changes: Changes) -> None:
        """Raise unless the changes give a code that is of use. It looks for no advice."""
        trial = self._as_if_given(changes)
        object.__setattr__(trial, "_is_part", self._is_part)
        trial._check_rates_and_rule()
        code = trial._proved_draft() if trial.proved else trial._draft()
        trial._check_net_rates(code)
        if net_bits(code.sets) <= 0:
            raise DesignError("the key has as many bits as the messages")

    def _zero_rate_messages(self) -> list[str]:
        return [name for name, rate in self.asymptotic_rates().items() if rate <= NO_RATE]

    def _check_rates_and_rule(self) -> None:
        """Refuse what no length and no budget would mend."""
        silent = self._zero_rate_messages()
        if silent and (not self._is_part or len(silent) == len(self.asymptotic_rates())):
            raise DesignError(self.hopeless(silent[0]))
        if self.rule == "hash":
            self._check_uniform()

    def _check_uniform(self) -> None:
        for name in self.layers():
            if self.is_uniform(name):
                continue
            is_uniform_alone = self.joint_law.source(name).is_uniform
            fault = "depends on another" if is_uniform_alone else "is not uniform"
            uniform = SchemeCapabilities.of(self).uniform_input
            mend = f"{as_typed(uniform)}, or rule=budget" if uniform else "rule=budget"
            if self.advantage is not None:
                mend = f"{as_typed(uniform)}, or " if uniform else ""
                mend += f"{defaults.HASHED_SCHEME}, since no other rule bounds the advantage"
            raise InputError(
                f"the proof of rule=hash needs uniform, independent codewords, but {name} {fault}; "
                f"use {mend}"
            )

    def _check_net_rates(self, code: Code) -> None:
        """A part's key is weighed against the bits of the whole frame. `design` adds the advice."""
        if not self._is_part and (cause := spent_rate(code)) is not None:
            raise DesignError(cause)

    # Released names, listed in polarfw._released.

    def settle(self, **values: object) -> None:
        self._defaulted.update(name for name in values if getattr(self, name, None) is None)
        super().settle(**values)

    def hopeless(self, message: str) -> str:
        """The released name of `zero_rate_message`."""
        return self.zero_rate_message(message)
