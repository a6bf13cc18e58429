"""Sending and receiving with the 5G chain: one code block, or two around a longer payload."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

import polarfw
from polarfw import Channel, Polarizer, Receiver, Role
from polarfw.channels import at_rate
from polarfw.coding import (
    Block,
    Decoded,
    Figure,
    Figures,
    Heard,
    Message,
    Plan,
    Private,
    Public,
    Reception,
    confirmed,
    inputs_of,
    list_decoding,
    precoder_of,
    run_decoder,
    shortfalls,
    transform,
    weakest,
)
from polarfw.sets import crc_bits, crc_width
from polarfw.typing import Array, Bits, Llrs, Mask, State
from polarfw_nr.construction import CodeBlock

ROUNDING = 1 + 1e-9
RNTI_BITS = 16
RNTI_MARGIN = 12.0
"""The largest shortfall of a trusted word from the same payload under another RNTI.

It is below the margin of `confirmed`, since few paths are such messages.
docs/schemes/nr.md derives it."""
RNTI_PATHS = 8
"""The list that searches the RNTIs."""


class NrCode(polarfw.Code):
    """The segments of a frame are coded as if each were a frame of its own.

    `mask` is XORed onto each segment's CRC.
    """

    def __init__(
        self,
        scheme: polarfw.Scheme,
        form: CodeBlock,
        segments: int,
        mask: Bits,
        channel: Channel,
        polarizer: Polarizer,
    ) -> None:
        sizes, chain = scheme.parameters(), form.chain(segments)
        self.channel, self.matching = (
            at_rate(channel, sizes["k"] / sizes["n"]),
            form.rate_matching(),
        )
        self._form, self._segments, self._mask, self._polarizer = form, segments, mask, polarizer
        self._law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", self.channel, "x")
        self._order, width = form.input_order(), crc_width(form.polynomial)
        self._unfrozen = chain.blocks[0].where(Role.MESSAGE, Role.CHECK)
        rows = crc_bits(np.eye(form.payload, dtype=np.uint8), form.polynomial)
        digits = 1 << np.arange(width, dtype=np.uint32)
        checks = np.append(rows @ digits, digits)[self._order]
        precoder = precoder_of(chain, chain.blocks[0])
        self._plan = Plan(Plan.deciding(self._unfrozen).actions, checks=checks, precoder=precoder)
        self._syndrome = mask @ digits
        self._rnti_plan: Plan | None = None
        if sizes["link"] == "downlink":
            masked = np.zeros(form.length, np.bool_)
            masked[self._unfrozen] = self._order >= form.size - RNTI_BITS
            self._rnti_plan = Plan.deciding(masked)
        message = Message(sizes["k"], limit=self._law.information("x", "bob"))
        super().__init__(scheme, {"x": chain}, sizes["n"], {"w": message}, [Receiver("bob", "w")])

    def assess(self) -> Figures:
        """The frozen bits are zeros, so the sum of the errors is a bound only by symmetry."""
        source = self._law.source("x", "bob")
        profile = self.matching.polarize(self._polarizer, source)
        if not profile.has_figures:
            profile = self.matching.polarize(polarfw.polarizer("tal-vardy"), source)
        errors = self._segments * profile.error.upper[self._unfrozen].sum() * ROUNDING
        kind = weakest([profile.kind, "bound" if source.is_symmetric else "estimate"])
        return Figures({"bob": Figure(min(errors, 1), kind)})

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        form, frames = self._form, public.frames
        payloads = _padded(messages["w"], self._fillers, 0).reshape(-1, form.payload)
        checked = np.hstack([payloads, crc_bits(payloads, form.polynomial) ^ self._mask])
        words = transform(inputs_of(Block(self._plan), checked.take(self._order, axis=1)))
        sent = self.matching.gather(words).reshape(frames, self._segments * form.sent)
        return {"x": _padded(sent, 0, self.channel_uses - sent.shape[1])}

    def receive(self, reception: Reception) -> Decoded:
        form, frames, shape = self._form, reception.public.frames, reception.heard.values.shape
        if shape[1] != self.channel_uses or (llr := reception.heard.llrs(self.channel)).ndim != 2:
            raise polarfw.InputError(
                f"{reception.heard.label} has shape {shape}, but must be "
                f"(frames, {self.channel_uses})"
            )
        llr = llr[:, : self._segments * form.sent].reshape(-1, form.sent)
        block = Block(self._plan, syndromes=np.full(len(llr), self._syndrome, np.uint32))
        decision = run_decoder(reception.decoder, block, self.matching.spread(llr))
        ok = np.asarray(confirmed(block, decision, Heard(llr, True), self.channel, self.matching))
        doubtful = np.asarray(decision.shortfalls) > RNTI_MARGIN
        if self._rnti_plan is not None and len(rows := (ok & doubtful).nonzero()[0]):
            ok[rows] = ~self._for_another_rnti(self._rnti_plan, decision.bits[rows], llr[rows])
        payloads = decision.bits.take(np.argsort(self._order)[: form.payload], axis=1)
        found = payloads.reshape(frames, self._segments * form.payload)
        passed = ok.reshape(frames, self._segments).all(axis=1)
        return Decoded({"w": found[:, self._fillers :]}, np.asarray(passed))

    def _for_another_rnti(self, plan: Plan, bits: Bits, llr: Llrs) -> Mask:
        """Which frames are far likelier to hold their payload under another RNTI."""
        known, masked = plan.columns
        inputs, llr = Block(self._plan).merged(bits), self.matching.spread(llr)
        block = Block(plan, inputs.take(known, axis=1))
        rivals = list_decoding(block, llr, RNTI_PATHS)
        return shortfalls(block, inputs.take(masked, axis=1), rivals, llr) > RNTI_MARGIN

    @property
    def _fillers(self) -> int:
        """A zero goes before a payload that two segments cannot share equally."""
        return self._segments * self._form.payload - self.messages["w"].bits


def _padded(bits: Bits, before: int, after: int) -> Bits:
    return np.pad(bits, ((0, 0), (before, after))) if before or after else bits
