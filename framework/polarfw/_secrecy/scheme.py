"""The base of chained secrecy schemes. It designs for any law and any receivers."""

from __future__ import annotations

import abc
import contextlib
import functools
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._coding.parity import convolution_taps
from polarfw._design.budgeted import BudgetScheme, spent_rate
from polarfw._design.leeway import leeway
from polarfw._params.parameters import param
from polarfw._secrecy.hashed_code import HashedCode
from polarfw._secrecy.mends import HASHED, Changes, MendSearch
from polarfw._secrecy.rules import SecretSets, net_bits
from polarfw.core.chain import Sets
from polarfw.core.code import Code
from polarfw.core.figures import Figures


@attrs.frozen(kw_only=True)
class SecrecyScheme(BudgetScheme):
    """The base of schemes that keep messages from eavesdroppers.

    It puts each message on indices that its receiver can decode, and of which its eavesdropper
    learns almost nothing. A subclass defines `layers` in place of `choose`.

    Args:
        polarizer: How the indices are rated.
        crc: A CRC on each block: a width, a name or a polynomial.
        proved: Make the error figure a bound, even for a shaped code.
        matching: How to reach an n that is no power of two; by default, the best way.
        n: Channel uses of a block.
        fer: Budget for the receivers' frame error rates, summed.
        leakage: Budget in bits a frame, for each eavesdropper.
        blocks: Blocks chained in a frame.
        start: What fills the first block's links.
        rule: Meet both budgets by polarizing, or by a hash; or take the paper's sets.
        delta: Bhattacharyya threshold of rule=paper; else the largest within fer.
        shaping: How public shaped bits are set: sample, or argmax under rule=paper.
        convolution: Under rule=hash, the taps of a PAC code: 1011011.

    Example:
        >>> import polarfw
        >>> scheme = polarfw.scheme("wiretap", n=1024)
        >>> isinstance(scheme, polarfw.SecrecyScheme), scheme.layers()
        (True, {'v': 'w'})
    """

    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    fer: float = param(1e-3, "budget for the receivers' frame error rates, summed", low=0, high=1)
    leakage: float = param(0.01, "budget in bits a frame, for each eavesdropper", low=0)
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

    @abc.abstractmethod
    def layers(self) -> Mapping[str, str]:
        """The message that each coded variable carries.

        Returns:
            A message's name for each variable's name, as in {"x": "w"}.
        """

    def validate(self) -> None:
        if self.delta is not None and self.rule != "paper":
            raise InputError("delta is the threshold of rule=paper; add that, or drop delta")
        if self.rule == "hash" and self.start == "key":
            raise InputError("rule=hash has no chain to start, and needs no key; drop start=key")
        if self.convolution is not None:
            convolution_taps(self.convolution)
            if self.rule != "hash":
                raise InputError("only the proof of rule=hash covers a convolution; add that rule")
        argmax = self.rule == "paper" and not self.proved
        self.set_defaults(shaping=self.shaping or ("argmax" if argmax else "sample"))

    def set_defaults(self, **values: object) -> None:
        self._unset.update(name for name in values if getattr(self, name, None) is None)
        super().set_defaults(**values)

    def given(self, name: str) -> object:
        """A parameter's value, unless `validate` filled it in.

        Args:
            name: The parameter.

        Returns:
            The value, or None for a default that depends on other parameters.

        Example:
            >>> import polarfw
            >>> scheme = polarfw.scheme("mac-wiretap", n=64)
            >>> scheme.split, scheme.given("split")
            (32, None)
        """
        return None if name in self._unset else getattr(self, name)

    def lengthened(self, n: int) -> dict[str, int]:
        """The changes that give this scheme a longer block. A refusal tries them as a mend.

        Args:
            n: The new block length.

        Returns:
            `n`, and any parameter that was given as a position in the block.

        Example:
            >>> import polarfw
            >>> polarfw.scheme("mac-wiretap", n=64, split=16).lengthened(256)
            {'n': 256, 'split': 64}
        """
        return {"n": n}

    def as_part(self) -> Self:
        """This scheme as one part of a longer frame, in which some users may send nothing.

        Returns:
            A scheme whose `design` needs bits for only one of its messages.

        Example:
            >>> import polarfw
            >>> scheme = polarfw.scheme("ic-confidential", n=256, p1=[0.5, 0])
            >>> scheme.as_part().design().messages["w2"].bits
            0
        """
        part = self.variant()
        part._unset.update(self._unset)
        object.__setattr__(part, "_is_part", True)
        return part

    @property
    def brackets_leakage(self) -> bool:
        return self.rule == "paper"

    def remarks(self, figures: Figures) -> Sequence[str]:
        return [
            f"the leakage to {name} is up to {figure.value:.4g} bits, over leakage={self.leakage:g}"
            + ("; rule=paper ignores that budget" if self.rule == "paper" else "")
            for name, figure in figures.leakage.items()
            if figure.value > self.leakage
        ]

    def design(self) -> Code:
        self._refuse_hopeless()
        if self.rule == "hash":
            self._refuse_shaped()
        try:
            return super().design()
        except DesignError as error:
            if leeway() is not None:
                raise
            search = MendSearch(self.parameters(), self._works_with, self.lengthened)
            raise search.refusal(str(error), self.polarizer, self.receivers()) from None

    def build(self, sets: Sets) -> Code:
        if self.rule != "hash":
            return super().build(sets)
        self._refuse_shaped()
        return HashedCode(self, sets)

    def advice(self, code: Code) -> str | None:
        """What `rule=hash` would gain over a code of this scheme, if anything.

        Args:
            code: The code.

        Returns:
            A sentence for the user, or None.
        """
        if self.rule != "budget":
            return None
        with contextlib.suppress(DesignError, InputError):
            hashed = self.variant(**{**dict.fromkeys(self._unset), **HASHED})._draft()
            own, other = (sum(map(c.rate, c.messages)) * c.channel_uses for c in (code, hashed))
            if other > own + 0.5:
                net = " after key bits" * any(m.key_bits for m in code.messages.values())
                return f"With rule=hash, these budgets give {other:.0f} bits, not {own:.0f}{net}."
        return None

    def hopeless(self, message: str) -> str:
        """Why a message has no secret rate at any length, and what to change.

        Args:
            message: The message's name.

        Returns:
            The text of the error.
        """
        return (
            f"no secret rate is left for {message}: at this input law the eavesdropper's channel "
            "is at least as good as the receiver's; change the law or the channels"
        )

    def choose(self) -> Sets:
        if self.rule == "hash":
            self._refuse_shaped()
        return SecretSets(
            self, self.layers(), self.fer, self.leakage, self.blocks, self.start, self.rule,
            self.delta, self.shaping, self.convolution, self._idle() if self._is_part else None,
        ).choose()  # fmt: skip

    def _refuse_shaped(self) -> None:
        for name in (name for name in self.layers() if not self.is_uniform(name)):
            alone = self.joint_law.source(name).is_uniform
            mend = "".join(f"{k}={v}, or " for k, v in self.uniform_input().items())
            raise InputError(
                f"the proof of rule=hash needs uniform, independent codewords, but {name} "
                f"{'depends on another' if alone else 'is not uniform'}; use {mend}rule=budget"
            )

    def _refuse_hopeless(self) -> None:
        idle = self._idle()
        if idle and (not self._is_part or len(idle) == len(self.asymptotic_rates())):
            raise DesignError(self.hopeless(idle[0]))

    def _with_net_rates(self, code: Code) -> Code:
        """A part's key is weighed against the bits of the whole frame. `design` adds the mends."""
        if not self._is_part and (cause := spent_rate(code)) is not None:
            raise DesignError(cause)
        return code

    def _idle(self) -> list[str]:
        return [name for name, rate in self.asymptotic_rates().items() if rate <= 1e-9]

    def _works_with(self, changes: Changes) -> bool:
        """Whether the user's own values, with these changes, give a code that is of use."""
        try:
            trial = self.variant(**{**dict.fromkeys(self._unset), **changes})
            object.__setattr__(trial, "_is_part", self._is_part)
            trial._refuse_hopeless()
            return net_bits(trial._with_net_rates(trial._proved_draft()).sets) > 0
        except (DesignError, InputError):
            return False

    def _proved_draft(self) -> Code:
        """A design, without the search for mends where there is none."""
        return BudgetScheme.design(self) if self.proved else self._draft()

    @functools.cached_property
    def _unset(self) -> set[str]:
        """The parameters that `validate` filled in, and must fill in anew after a change."""
        return set()

    @functools.cached_property
    def _is_part(self) -> bool:
        return False
