"""What the framework reads of a class by name, and what it leaves alone."""

from typing import ClassVar

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._params.arguments import parse_arguments
from polarfw._params.parameters import plain
from polarfw._params.registry import Registry
from polarfw.channels import Component, product_channel
from polarfw_channels.finite import Bsc
from polarfw_polar import Polar


@attrs.frozen
class Innocent(polarfw.FiniteChannel):
    name: ClassVar[str] = "innocent"
    p: float = polarfw.param(0.1)
    spec: str = polarfw.param("a data sheet")
    takes_path: bool = polarfw.param(default=False)
    alternatives: int = polarfw.param(3)

    @property
    def table(self):
        return np.array([[1 - self.p, self.p], [self.p, 1 - self.p]])


def test_parameters_with_the_names_of_spec_members_are_only_parameters():
    assert plain(Innocent(0.2)) == "innocent:0.2"
    assert parse_arguments(Innocent, "0.2,alternatives=4") == {"p": "0.2", "alternatives": "4"}
    scheme = polarfw.scheme("polar", channel=Innocent(), **{"channel.p": 0.3})
    assert scheme.channel == Innocent(0.3)


def test_a_value_may_give_its_own_form_in_json():
    class Pair:
        def as_parameter(self):
            return [1, 2]

    assert plain({"pair": Pair()}) == {"pair": [1, 2]}


def test_specs_are_read_inside_other_types_but_not_for_a_channels_own_class():
    class OwnKind(polarfw.Channel): ...

    @attrs.frozen
    class Links(Component):
        many: tuple[polarfw.Channel, ...] = polarfw.param("bsc:0.1,bsc:0.2")
        maybe: polarfw.Decoder | None = polarfw.param("scl:2")
        own: OwnKind = polarfw.param("bsc:0.1")

    links = Links()
    assert (links.many, links.maybe.size, links.own) == ((Bsc(0.1), Bsc(0.2)), 2, "bsc:0.1")


def test_a_scheme_may_have_a_member_named_blocks_that_is_no_number():
    @attrs.frozen(kw_only=True)
    class Labelled(Polar):
        blocks: ClassVar[tuple[str, ...]] = ("head", "tail")

    assert Labelled(n=64).n == 64


def test_a_product_of_objects_is_that_of_their_specs():
    joined = product_channel([Bsc(0.1), Bsc(0.2)])
    assert joined == polarfw.channel("bsc:0.1+bsc:0.2")
    assert joined.table[0] == pytest.approx([0.72, 0.18, 0.08, 0.02])
    for count in (0, 7):
        with pytest.raises(polarfw.InputError, match="give from 1 to 6"):
            product_channel([Bsc(0.1)] * count)


def test_only_one_plugin_makes_products():
    class Joiner:
        @polarfw.hookimpl
        def polarfw_product_channel(self, parts):
            return tuple(parts)

    found = Registry()
    found.add("first", "one", Joiner)
    found.add("second", "two", Joiner)
    assert found.product_channel(parts=[1, 2]) == (1, 2)
    assert [name for name, _ in found.broken] == ["second"]
