"""What polarfw reads of any scheme, beyond the methods of `Scheme` itself.

Only this module looks up a member of a scheme by its name.
"""

from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Protocol, Self, TypeVar, runtime_checkable

import attrs
import numpy as np

from polarfw._base.errors import Changes, InputError, brief
from polarfw._params.parameters import name_of, parameter_fields, parameter_values
from polarfw.core.budget import OUTAGE, SECRECY_MEASURES, Budget, SecrecyMeasure
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.declarations import Capabilities, Declaration, Form
from polarfw.core.frame_state import takes_frame_state
from polarfw.core.later_methods import overrides
from polarfw.core.protocols import Channel

T = TypeVar("T")


def _length_alone(n: int) -> Changes:
    return {"n": n}


@attrs.frozen(kw_only=True)
class SchemeCapabilities:
    """What fits, advice, time sharing and the design for a file know of a scheme.

    `Scheme.capabilities` fills it from the parameters `n`, `blocks`, `fer`, `leakage`, `advantage`,
    `k`, `crc`, `p1`, `shaping` and `divergence`, and from `polynomial`, `proves_errors` and
    `rate_matching`, which the base classes define. A scheme in which one of these means something
    else overrides that method. Besides, a fit tries to set `crc` and `convolution`, and goes on if
    it is refused.

    Example:
        >>> import polarfw
        >>> own = polarfw.SchemeCapabilities.of(polarfw.scheme("polar", n=64, k=20))
        >>> own.n, own.k, own.budget.fer, own.takes_fer
        (64, 20, None, True)
    """

    n: int | None = None
    """The channel uses of a block."""
    blocks: int | None = None
    """The blocks of a frame, if the parameters fix their number."""
    budget: Budget = attrs.Factory(Budget)
    takes_fer: bool = False
    """Whether it has the parameter `fer`, even if that is unset."""
    takes_k: bool = False
    """Whether the parameter `k` can set its size in place of `fer`."""
    k: int | None = None
    k_counts_message_indices: bool = False
    """Whether `k` is the number of a block's message indices, so that sets can be stated by it."""
    crc: int | str | None = None
    """Its CRC as the user gave it: a width, a name or a polynomial."""
    crc_polynomial: int | None = None
    divergence: float | None = None
    """The bits by which a shaped block may leave its law, if the user has set them."""
    shapes_by_argmax: bool = False
    """Whether shaped bits take their likelier value, and are not drawn."""
    proves_errors: bool = False
    """Whether the user has asked for an error figure that is a bound, which a fit cannot give."""
    proves_advantage: bool = False
    """Whether its codes have a figure for the advantage, with or without that budget.

    Of a code that only joins others, ask the schemes of its `independent_parts`.
    """
    rate_matching: str = ""
    """In words, how a codeword is sent in n uses, if n is no power of two."""
    has_frame_state: bool = False
    """Whether one of its channels has one state for a whole frame."""
    codeword_length: int | None = None
    """The length of the blocks that a decoder is given, if that is known before the design."""

    uniform_input: Changes = attrs.Factory(dict)
    """The changes, as typed, that make its input uniform."""
    lengthened: Callable[[int], Changes] = attrs.field(default=_length_alone, eq=False, repr=False)
    """The changes that give it another block length."""
    unsetting_defaults: Changes = attrs.Factory(dict)
    """The changes that unset what `validate` filled in, which may depend on the block length."""
    alternatives: Sequence[Sequence[Changes]] = ()
    """Other changes that advice may offer. Of each list, it offers the first that works."""
    with_key: Changes = attrs.Factory(dict)
    """The changes that let it spend a shared key, if it can and does not yet."""
    heeding_budget: Changes = attrs.Factory(dict)
    """The changes that make it meet its budget of secrecy, if it ignores that."""

    @classmethod
    def of(cls, scheme: object) -> Self:
        """What a scheme's `capabilities` returns. A wrong declaration raises `InputError`.

        A member of that name which plainly means something else is passed over.
        """
        _refuse_misplaced(scheme)
        for method in overrides(scheme, _Declaring.capabilities):
            try:
                found: object = method()
            except TypeError as error:
                raise InputError(f"in `capabilities` of {_label(scheme)}, {error}") from error
            if isinstance(found, cls):
                _check(found, scheme)
                return found
            if _is_meant_as_declaration(found):
                raise InputError(
                    f"`capabilities` of {_label(scheme)} returns {brief(repr(found))}, but must "
                    "return SchemeCapabilities; use attrs.evolve(super().capabilities(), ...)"
                )
        raise InputError(f"{brief(scheme)} is no scheme; subclass polarfw.Scheme")


class _Declaring(Protocol):
    def capabilities(self) -> SchemeCapabilities: ...


def _is_changes(value: object) -> bool:
    return isinstance(value, Mapping) and all(isinstance(name, str) for name in value)


def _is_alternatives(value: object) -> bool:
    return isinstance(value, list | tuple) and all(
        isinstance(ladder, list | tuple) and all(map(_is_changes, ladder)) for ladder in value
    )


def _is_budget(value: object) -> bool:
    return (
        isinstance(value, Budget)
        and isinstance(value.fer, Real | None)
        and isinstance(value.secrecy, Mapping)
        and all(isinstance(measure, SecrecyMeasure) for measure in value.secrecy)
        and all(isinstance(limit, Real) for limit in value.secrecy.values())
    )


_INTEGER = Form(lambda value: isinstance(value, Integral | None), "an integer or None")
_FLAG = Form(lambda value: isinstance(value, bool | np.bool_), "True or False")
_CHANGES = Form(_is_changes, "a dict of parameters and their values")
_FORMS = {
    "n": _INTEGER,
    "blocks": _INTEGER,
    "budget": Form(_is_budget, "a Budget, with a number for each limit"),
    "takes_fer": _FLAG,
    "takes_k": _FLAG,
    "k": _INTEGER,
    "k_counts_message_indices": _FLAG,
    "crc": Form(lambda value: isinstance(value, Integral | str | None), "a width, a name or None"),
    "crc_polynomial": _INTEGER,
    "divergence": Form(lambda value: isinstance(value, Real | None), "a number or None"),
    "shapes_by_argmax": _FLAG,
    "proves_errors": _FLAG,
    "proves_advantage": _FLAG,
    "has_frame_state": _FLAG,
    "rate_matching": Form(lambda value: isinstance(value, str), "text"),
    "uniform_input": _CHANGES,
    "lengthened": Form(callable, "a function of n"),
    "alternatives": Form(_is_alternatives, "a list of lists of dicts of parameters"),
    "with_key": _CHANGES,
    "unsetting_defaults": _CHANGES,
    "heeding_budget": _CHANGES,
}


def _check(found: SchemeCapabilities, scheme: object) -> None:
    """Refuse a capability of the wrong form, or one that needs a parameter which is not there."""
    for name, form in _FORMS.items():
        if not form.fits(value := getattr(found, name)):
            raise InputError(
                f"the capability `{name}` of {_label(scheme)} is {brief(repr(value))}, "
                f"but must be {form.words}"
            )
    needs = {
        "takes_fer": ["fer"] if found.takes_fer else [],
        "takes_k": ["k"] if found.takes_k else [],
        "k_counts_message_indices": ["k"] if found.k_counts_message_indices else [],
        "uniform_input": list(found.uniform_input),
        "with_key": list(found.with_key),
        "unsetting_defaults": list(found.unsetting_defaults),
        "heeding_budget": list(found.heeding_budget),
        "alternatives": [name for ladder in found.alternatives for each in ladder for name in each],
    }
    parameters = _parameter_names(scheme)
    for name, needed in needs.items():
        for dotted in needed:
            if dotted.partition(".")[0] not in parameters:
                raise InputError(
                    f"the capability `{name}` of {_label(scheme)} needs a parameter {dotted}, "
                    "which it lacks; add that, or correct the capability"
                )


def _refuse_misplaced(scheme: object) -> None:
    """Refuse capabilities that are stated as a channel's are, or as a class attribute."""
    for cls in type(scheme).__mro__:
        if isinstance(vars(cls).get("capabilities"), Declaration | SchemeCapabilities):
            raise InputError(
                f"`capabilities` of {_label(scheme)} must be a plain method, "
                "with no @polarfw.declares above it"
            )


def _is_meant_as_declaration(found: object) -> bool:
    """Whether it is a forgotten result, another kind's capabilities, or these as a dict."""
    if isinstance(found, Mapping):
        return bool(found) and found.keys() <= _FORMS.keys()
    return found is None or isinstance(found, Capabilities)


def _label(scheme: object) -> str:
    return f"the scheme {name_of(type(scheme))}"


def _parameter_names(scheme: object) -> set[str]:
    return {field.name for field in parameter_fields(type(scheme))}


@runtime_checkable
class _RateMatching(Protocol):
    @property
    def is_plain(self) -> bool: ...


def usual_capabilities(scheme: object) -> SchemeCapabilities:
    """The capabilities that follow from the usual names of parameters and members."""
    parameters = _parameter_names(scheme)
    # Only parameters are read here: a property such as `k` may design a code, which asks again.
    limits = {
        measure: budget_in(scheme, measure)
        for measure in SECRECY_MEASURES
        if measure.name in parameters
    }
    if not takes_frame_state(scheme):  # its `outage` would mean something else
        limits.pop(OUTAGE, None)
    secrecy = {measure: limit for measure, limit in limits.items() if limit is not None}
    n, blocks = frame_shape(scheme)
    matching = getattr(scheme, "rate_matching", None)
    is_matched = isinstance(matching, _RateMatching) and not matching.is_plain
    return SchemeCapabilities(
        n=n,
        blocks=blocks,
        budget=Budget(_number(scheme, "fer") if "fer" in parameters else None, secrecy),
        takes_fer="fer" in parameters,
        takes_k="k" in parameters,
        k=_member(scheme, "k", int) if "k" in parameters else None,
        crc=_member(scheme, "crc", int) or _member(scheme, "crc", str),
        crc_polynomial=_member(scheme, "polynomial", int),
        divergence=_number(scheme, "divergence") if "divergence" in parameters else None,
        shapes_by_argmax=_member(scheme, "shaping", str) == "argmax",
        proves_errors=bool(_member(scheme, "proves_errors", bool)),
        rate_matching=str(matching) if is_matched else "",
        has_frame_state=bool(channels_with_state(scheme)),
        uniform_input={"p1": 0.5} if "p1" in parameters else {},
    )


def budget_in(scheme: object, measure: SecrecyMeasure) -> float | None:
    """A scheme's budget in one measure of secrecy, if it has that parameter."""
    return _number(scheme, measure.name) if measure.name in _parameter_names(scheme) else None


def with_fixed_budgets(usual: SchemeCapabilities, scheme: object) -> SchemeCapabilities:
    """Add `fer` and `divergence`, which a `BudgetScheme` may also fix as plain members."""
    budget = attrs.evolve(usual.budget, fer=_number(scheme, "fer"))
    return attrs.evolve(usual, budget=budget, divergence=_number(scheme, "divergence"))


def frame_shape(scheme: object) -> tuple[int | None, int | None]:
    """A scheme's `n` and `blocks`, which are checked before anything is computed from them."""
    return _member(scheme, "n", int), _member(scheme, "blocks", int)


def channels_with_state(scheme: object) -> list[Channel]:
    """The channels among a scheme's parameters that have one state for a whole frame."""
    found = []
    for value in parameter_values(scheme).values():
        for item in value if isinstance(value, tuple) else (value,):
            is_channel = not isinstance(item, int | float | str) and isinstance(item, Channel)
            if is_channel and ChannelCapabilities.of(item).frame_state is not None:
                found.append(item)
    return found


def channel_to(scheme: object, output: str) -> Channel | None:
    """The channel parameter with an output's name, such as `bob`, or else `channel`."""
    for name in (output, "channel"):
        if isinstance(found := getattr(scheme, name, None), Channel):
            return found
    return None


def _member(scheme: object, name: str, kind: type[T]) -> T | None:
    """A member of another type only happens to have the name."""
    value = getattr(scheme, name, None)
    return value if isinstance(value, kind) else None


def _number(scheme: object, name: str) -> float | None:
    value = getattr(scheme, name, None)
    return value if isinstance(value, int | float) else None
