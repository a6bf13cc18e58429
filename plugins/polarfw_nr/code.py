"""Sending and receiving with the 5G chain: one code block, or two around a longer payload."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

import polarfw
from polarfw import Channel, Polarizer, Receiver, Role
from polarfw.channels import at_rate
from polarfw.coding import (
    Block,
    BlockPlan,
    Decoded,
    Figure,
    Figures,
    Heard,
    Message,
    Private,
    Public,
    Reception,
    crc_verified,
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
"""Raises a sum of bounds past any floating-point error."""
RNTI_BITS = 16
RNTI_MARGIN = 12.0
"""The largest shortfall of a trusted word from the same payload under another RNTI.

It is below the margin of `crc_verified`, since few paths are such messages.
docs/proofs/margins.md derives it."""
RNTI_PATHS = 8
"""The list size of the search for another RNTI."""


class NrCode(polarfw.Code):
    """The segments of a frame are coded as if each were a frame of its own.

    `crc_mask` is XORed onto each segment's CRC.
    """

    def __init__(
        self,
        scheme: polarfw.Scheme,
        code_block: CodeBlock,
        segments: int,
        crc_mask: Bits,
        channel: Channel,
        polarizer: Polarizer,
    ) -> None:
        sizes, chain = scheme.parameters(), code_block.chain(segments)
        self.channel = at_rate(channel, sizes["k"] / sizes["n"])
        self.matching = code_block.rate_matching()
        self._code_block, self._segments = code_block, segments
        self._crc_mask, self._polarizer = crc_mask, polarizer
        self._law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", self.channel, "x")
        self._order, width = code_block.input_order(), crc_width(code_block.polynomial)
        self._unfrozen = chain.blocks[0].where(Role.MESSAGE, Role.CHECK)
        # The CRC's parity-check matrix, with each column packed into one integer.
        rows = crc_bits(np.eye(code_block.payload, dtype=np.uint8), code_block.polynomial)
        powers = 1 << np.arange(width, dtype=np.uint32)
        checks = np.append(rows @ powers, powers)[self._order]
        precoder = precoder_of(chain, chain.blocks[0])
        self._plan = BlockPlan(
            BlockPlan.deciding(self._unfrozen).actions, checks=checks, precoder=precoder
        )
        self._syndrome = crc_mask @ powers
        self._rnti_plan: BlockPlan | None = None
        if sizes["link"] == "downlink":
            masked = np.zeros(code_block.length, np.bool_)
            masked[self._unfrozen] = self._order >= code_block.size - RNTI_BITS
            self._rnti_plan = BlockPlan.deciding(masked)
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
        code_block, frames = self._code_block, public.frames
        payloads = _padded(messages["w"], self._fillers, 0).reshape(-1, code_block.payload)
        checked = np.hstack([payloads, crc_bits(payloads, code_block.polynomial) ^ self._crc_mask])
        words = transform(inputs_of(Block(self._plan), checked.take(self._order, axis=1)))
        sent = self.matching.gather(words).reshape(frames, self._segments * code_block.sent)
        return {"x": _padded(sent, 0, self.channel_uses - sent.shape[1])}

    def receive(self, reception: Reception) -> Decoded:
        code_block, frames = self._code_block, reception.public.frames
        shape = reception.heard.values.shape
        if shape[1] != self.channel_uses or (llr := reception.heard.llrs(self.channel)).ndim != 2:
            raise polarfw.InputError(
                f"{reception.heard.label} has shape {shape}, but must be "
                f"(frames, {self.channel_uses})"
            )
        llr = llr[:, : self._segments * code_block.sent].reshape(-1, code_block.sent)
        block = Block(self._plan, syndromes=np.full(len(llr), self._syndrome, np.uint32))
        decision = run_decoder(reception.decoder, block, self.matching.spread(llr))
        ok = np.asarray(
            crc_verified(block, decision, Heard(llr, True), self.channel, self.matching)
        )
        unlikely = np.asarray(decision.shortfalls) > RNTI_MARGIN
        rows = (ok & unlikely).nonzero()[0]
        if self._rnti_plan is not None and len(rows):
            ok[rows] = ~self._for_another_rnti(self._rnti_plan, decision.bits[rows], llr[rows])
        payloads = decision.bits.take(np.argsort(self._order)[: code_block.payload], axis=1)
        found = payloads.reshape(frames, self._segments * code_block.payload)
        passed = ok.reshape(frames, self._segments).all(axis=1)
        return Decoded({"w": found[:, self._fillers :]}, np.asarray(passed))

    def _for_another_rnti(self, plan: BlockPlan, bits: Bits, llr: Llrs) -> Mask:
        """Which frames are far likelier to hold their payload under another RNTI."""
        known, masked = plan.columns
        inputs, llr = Block(self._plan).merged(bits), self.matching.spread(llr)
        block = Block(plan, inputs.take(known, axis=1))
        candidates = list_decoding(block, llr, RNTI_PATHS)
        return shortfalls(block, inputs.take(masked, axis=1), candidates, llr) > RNTI_MARGIN

    @property
    def _fillers(self) -> int:
        """The number of filler bits: one zero precedes an odd payload in two segments."""
        return self._segments * self._code_block.payload - self.messages["w"].bits


def _padded(bits: Bits, before: int, after: int) -> Bits:
    return np.pad(bits, ((0, 0), (before, after))) if before or after else bits
