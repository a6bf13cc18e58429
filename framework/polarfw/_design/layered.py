"""The base of schemes that say who fills which index, and what each receiver knows."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Self, cast

import attrs

from polarfw._base import defaults
from polarfw._coding.rate_matching import MatchedPolarizer, Pattern, RateMatching
from polarfw._design.leeway import leeway
from polarfw._engine.freedom import Freedom
from polarfw._engine.layered import LayeredCode
from polarfw._engine.reading import Reading
from polarfw._information.law import Law
from polarfw._params.parameters import param
from polarfw.core.chain import Sets
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import Figures
from polarfw.core.limits import Limits
from polarfw.core.parties import Names, Receiver, as_names
from polarfw.core.profile import Profile
from polarfw.core.protocols import Polarizer


@attrs.frozen(kw_only=True)
class LayeredScheme(Scheme):
    """The base of schemes that are given by a joint law, receivers and a choice of index sets.

    A subclass defines `law`, `receivers`, `asymptotic_rates` and `choose`. The encoder, the
    receivers and every error and leakage figure follow from those.

    Args:
        n: Block length, a power of two.
        polarizer: How the indices are rated.

    Example:
        >>> import polarfw
        >>> scheme = polarfw.scheme("polar", n=64, channel="bec:0.25")
        >>> isinstance(scheme, polarfw.LayeredScheme), scheme.asymptotic_rates()
        (True, {'w': 0.75})
        >>> int(scheme.profile("x", given="bob").decodable(0.01).sum())
        30
    """

    n: int = param(1024, "block length, a power of two")
    polarizer: Polarizer = param(defaults.POLARIZER, "how the indices are rated")

    @abc.abstractmethod
    def law(self) -> Law:
        """The joint law of one channel use. Its channel inputs are the code's signals.

        Returns:
            A `Law` with each variable that the sender draws, and each receiver's output.
        """

    @abc.abstractmethod
    def receivers(self) -> Iterable[Receiver]:
        """Say who wants which messages, and what each decodes for them.

        Returns:
            A `Receiver` for each intended party and each eavesdropper.
        """

    @abc.abstractmethod
    def asymptotic_rates(self) -> Mapping[str, float]:
        """Give the rates of very long codes at this law.

        Returns:
            Bits for each channel use, by message.
        """

    @abc.abstractmethod
    def choose(self) -> Sets:
        """Give each index its role.

        Returns:
            A `Chain` for each coded variable, by name.
        """

    def design(self) -> Code:
        return self.build(self.choose())

    def build(self, sets: Sets) -> Code:
        return LayeredCode(self, sets)

    def limits(self) -> Limits:
        return Limits(self.asymptotic_rates())

    def remarks(self, figures: Figures) -> Sequence[str]:
        """Warnings of the scheme's own, to go beside the figures.

        Args:
            figures: The code's figures.

        Returns:
            The warnings; by default, none.
        """
        return ()

    @property
    def brackets_leakage(self) -> bool:
        """Whether to bound even a small leakage from below, which takes a second profile."""
        return False

    @property
    def proves_errors(self) -> bool:
        """Whether the error figure of a shaped code is the looser one that is a bound."""
        return False

    @property
    def rate_matching(self) -> RateMatching:
        """How a codeword is sent in n uses. Sets and profiles have its `length` indices."""
        return RateMatching.named("puncture", self.n)

    @property
    def _matched(self) -> Polarizer:
        pattern = cast(Pattern, self.rate_matching.name)
        return MatchedPolarizer(self.polarizer, pattern, self.n) if pattern else self.polarizer

    @functools.cached_property
    def joint_law(self) -> Law:
        """`law()`, made once. It keeps the profiles computed from it."""
        return self.law()

    def profile(self, variable: str, given: Names = ()) -> Profile:
        """Rate the indices of a variable.

        Args:
            variable: The name of a coded variable.
            given: The names of what is known: any variables, and at most one channel output.

        Returns:
            The profile, with an entry for each index of a block.
        """
        law, scaled = self.joint_law, leeway()
        true = law.profile(variable, given, self.rate_matching.length, self._matched)
        heard = law.outputs.keys() & set(as_names(given))
        return scaled.profile(min(heard), true) if scaled and heard else true

    def prior_profile(self, variable: str) -> Profile:
        """Rate the indices of a variable given only the variables that it is drawn from.

        Args:
            variable: The name of a coded variable.

        Returns:
            The profile. An index with a capacity near 0 can take a uniform bit.
        """
        return self.profile(variable, self.joint_law.variables[variable].parents)

    def freedom(self, variable: str) -> Freedom:
        """What a uniform bit costs at each index of a variable.

        Args:
            variable: The name of a coded variable.

        Returns:
            The costs, which are all 0 for a uniform variable.
        """
        if self.is_uniform(variable):
            return Freedom.uniform(self.rate_matching.length)
        prior = self.joint_law.source(variable, self.joint_law.variables[variable].parents)
        key = ("freedom", variable, self.n, repr(self._matched))
        true = self.joint_law.memo(
            key, lambda: Freedom.of(prior, self.prior_profile(variable), self.rate_matching)
        )
        return scaled.freedom(true) if (scaled := leeway()) else true

    def is_uniform(self, variable: str) -> bool:
        """Whether a variable is uniform given its parents, and so needs no shaping.

        Args:
            variable: The name of a coded variable.

        Returns:
            True if it is.
        """
        law = self.joint_law
        parents = law.variables[variable].parents
        return law.memo(("uniform", variable), lambda: law.source(variable, parents).is_uniform)

    def profiles(self, output: str, reading: Reading) -> dict[str, Profile]:
        """Rate the indices of the variables that a receiver decodes in one step.

        Args:
            output: The name of the receiver's channel output in the law.
            reading: The step, such as `Single("x")`.

        Returns:
            A profile for each of its variables.
        """
        law, key = self.joint_law, (output, repr(reading), self.n, repr(self._matched))
        length = self.rate_matching.length
        true = law.memo(key, lambda: reading.profiles(law, output, length, self._matched))
        scaled = leeway()
        return {name: scaled.profile(output, own) for name, own in true.items()} if scaled else true

    def variant(self, **changes: object) -> Self:
        """This scheme with changes that leave its law alone. It reuses the profiles.

        Args:
            changes: New values of parameters.

        Returns:
            The changed scheme.
        """
        other = attrs.evolve(self, **changes)  # type: ignore[arg-type]
        object.__setattr__(other, "joint_law", self.joint_law)
        return other
