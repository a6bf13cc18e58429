"""Protocols, blocks and profiles: arguments, results and examples."""

from polarfw.core.block import Block, Decision, Plan
from polarfw.core.profile import Profile, weakest, within
from polarfw.core.protocols import (
    Channel,
    Decoder,
    Encoder,
    Polarizer,
    SetPartition,
    Source,
    at_rate,
)

SECTIONS: dict[object, str] = {
    Channel: """
        Example:
            >>> import polarfw
            >>> erasing = polarfw.channel("bec:0.25")
            >>> isinstance(erasing, polarfw.Channel), erasing.inputs, erasing.degraded(64).shape
            (True, (2,), (2, 3))
    """,
    Channel.sample: """
        Args:
            x: The input symbols, shaped (frames, uses).
            rng: A NumPy random generator.

        Returns:
            The outputs, with fresh noise at every use. They may have further axes.
    """,
    Channel.log_likelihoods: """
        Args:
            y: The channel's outputs, as `sample` gives them.

        Returns:
            The logarithms.
    """,
    Channel.degraded: """
        Args:
            size: About how many columns the table should have, if the output is not finite.

        Returns:
            P(output | symbol), shaped (symbols, columns).
    """,
    Channel.upgraded: """
        Args:
            size: About how many columns the table should have, if the output is not finite.

        Returns:
            P(output | symbol), shaped (symbols, columns).
    """,
    Decoder: """
        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> from polarfw.coding import Block, Plan
            >>> block = Block(Plan.deciding([False, False, False, True]))  # a repetition code
            >>> polarfw.decoder("scl:2").decode(block, np.float32([[1, -1, -2, 0.5]])).bits
            array([[1]], dtype=uint8)
    """,
    Decoder.decode: """
        Args:
            block: The block, with its known bits.
            llr: The LLRs, shaped (frames, n).

        Returns:
            The decision.
    """,
    Encoder: """
        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> from polarfw.coding import Private
            >>> code = polarfw.design("polar", n=4, k=1)
            >>> code.encoders["x"].encode({"w": np.uint8([[1]])}, {}, code.public(0, 1), Private(1))
            array([[1, 1, 1, 1]], dtype=uint8)
    """,
    Encoder.encode: """
        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.
            prior: For a variable that is not uniform, the LLRs of its law, shaped like the result.

        Returns:
            The codewords.
    """,
    Polarizer: """
        Example:
            >>> import polarfw
            >>> from polarfw.channels import TableSource
            >>> source = TableSource(polarfw.channel("bec:0.5").table / 2)
            >>> polarfw.polarizer("tal-vardy").polarize(source, 4).ranking
            array([3, 2, 1, 0])
    """,
    Polarizer.polarize: """
        Args:
            source: The bit and its side information.
            n: The block length, a power of two.

        Returns:
            The profile.
    """,
    SetPartition: """
        Example:
            >>> import polarfw
            >>> block = polarfw.design("polar", n=8, k=3).sets["x"].blocks[0]
            >>> isinstance(block, polarfw.SetPartition), block.n, block["message"].indices.tolist()
            (True, 8, [5, 6, 7])
    """,
    Source: """
        Example:
            >>> import polarfw
            >>> law = (
            ...     polarfw.Law()
            ...     .draw("x", [0.5, 0.5])
            ...     .observe("y", polarfw.channel("bsc:0.1"), "x")
            ... )
            >>> law.source("x", "y").degraded().sum(axis=1)
            array([0.5, 0.5])
    """,
    Source.degraded: """
        Returns:
            The table. Error bounds rest on it.
    """,
    Source.upgraded: """
        Returns:
            The table. Leakage bounds rest on it.
    """,
    Source.sample: """
        Args:
            shape: The shape of both results.
            rng: A NumPy random generator.

        Returns:
            The bits and their LLRs.
    """,
    at_rate: """
        Args:
            given: The channel.
            rate: The message bits for each channel use.

        Returns:
            The channel, with its noise settled.

        Example:
            >>> import polarfw
            >>> from polarfw.channels import at_rate
            >>> at_rate(polarfw.channel("awgn:ebn0=0"), 0.5).noise_variance
            1.0
    """,
    Block: """
        Args:
            plan: The plan.
            known: The known bits, shaped (frames, known indices), or None.
            prior: For shaped bits, LLRs shaped (frames, n).
            dither: For sampled bits, uint32 values shaped (frames, sampled indices).
            syndromes: With a CRC, a uint32 for each frame, or None.

        Example:
            >>> import numpy as np
            >>> from polarfw.coding import Block, Plan
            >>> block = Block(Plan.deciding([False, True]), known=np.uint8([[1]]))
            >>> block.merged(np.uint8([[0]]))
            array([[1, 0]], dtype=uint8)
    """,
    Block.passes: """
        Args:
            bits: A decoder's bits, with a column for each index that is not known.

        Returns:
            A flag for each frame, or None.
    """,
    Block.frames: """
        Args:
            rows: The numbers of the frames.

        Returns:
            The block of those frames.
    """,
    Block.merged: """
        Args:
            bits: A decoder's bits, with a column for each index that is not known.

        Returns:
            The bits, shaped (frames, n).
    """,
    Block.part: """
        Args:
            start: The first index.
            stop: The index after the last.

        Returns:
            The shorter block.
    """,
    Block.up_to: """
        Args:
            stop: The index after the last.
            frames: The number of frames.

        Returns:
            The block, of the same length.
    """,
    Block.after: """
        Args:
            head: The first bits of each frame, shaped (frames, bits).

        Returns:
            The block, of the same length.
    """,
    Decision: """
        Args:
            bits: The bits as uint8, shaped (frames, indices that were not known).
            shortfalls: For each frame, how far the word's log-likelihood lies below that of the
                decoder's best path. With None, the word of SC stands for that path.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> from polarfw.coding import Block, Plan
            >>> polarfw.decoder("sc").decode(
            ...     Block(Plan.deciding([False, True])), np.float32([[1, -2]])
            ... ).bits
            array([[1]], dtype=uint8)
    """,
    Plan: """
        Args:
            actions: The action at each index, shaped (n,).
            systematic: Whether the bits wanted are the codeword's, and not the transform's input.
            checks: With a CRC, a uint32 for each bit that is not known.
            precoder: With parity bits, the result of `precoder_of`.

        Example:
            >>> from polarfw.coding import Plan
            >>> Plan([1, 1, 2, 2]).columns
            (array([0, 1], dtype=int32), array([2, 3], dtype=int32))
    """,
    Plan.deciding: """
        Args:
            unknown: A mask of the indices to decide, shaped (n,).

        Returns:
            The plan.
    """,
    Plan.count: """
        Args:
            action: The action's number.
            stop: The index after the last.

        Returns:
            The number of indices.
    """,
    Plan.derived: """
        Args:
            start: The first index.
            stop: The index after the last.
            alone: Whether the range becomes a block of its own.

        Returns:
            The plan.
    """,
    Profile: """
        Args:
            n: The number of indices.
            kind: "exact", "bound" or "estimate".
            worse: A function that returns the three rows, shaped (3, n), for a source that is no
                better.
            better: The same for a source that is no worse.

        Example:
            >>> import polarfw
            >>> profile = polarfw.polarize("bec:0.5", 4)
            >>> profile.capacity.lower.round(4), profile.ranking
            (array([0.0625, 0.4375, 0.5625, 0.9375]), array([3, 2, 1, 0]))
    """,
    Profile.of: """
        Args:
            error: Each index's error probability, shaped (n,).
            bhattacharyya: Each index's Bhattacharyya parameter.
            capacity: Each index's capacity.
            kind: "exact" or "estimate".

        Returns:
            The profile.

        Example:
            >>> import polarfw
            >>> polarfw.Profile.of([0.4, 0.1], [0.8, 0.2], [0.2, 0.8], "estimate").ranking
            array([1, 0])
    """,
    Profile.ranked: """
        Args:
            order: Each index from 0 to n - 1, once.

        Returns:
            The profile.

        Example:
            >>> import polarfw
            >>> polarfw.Profile.ranked([3, 2, 1, 0]).has_figures
            False
    """,
    Profile.join: """
        Args:
            parts: The profiles, in order.

        Returns:
            The profile, of the weakest kind among them.
    """,
    Profile.between: """
        Args:
            worse: The profile of the source that is no better.
            better: That of the source that is no worse.

        Returns:
            The profile.
    """,
    Profile.estimated: """
        Returns:
            A profile of the kind "estimate".
    """,
    Profile.part: """
        Args:
            start: The first index.
            stop: The index after the last.

        Returns:
            The shorter profile.
    """,
    Profile.decodable: """
        Args:
            budget: The budget for the frame error rate.
            among: A mask of the indices to choose from; by default, all.

        Returns:
            A mask, shaped (n,).

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> np.flatnonzero(polarfw.polarize("bec:0.5", 8).decodable(0.1))
            array([6, 7])
    """,
    Profile.unknowable: """
        Args:
            budget: The budget for the leakage, in bits.
            among: A mask of the indices to choose from; by default, all.

        Returns:
            A mask, shaped (n,).

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> np.flatnonzero(polarfw.polarize("bec:0.5", 8).unknowable(0.2))
            array([0, 1])
    """,
    weakest: """
        Args:
            kinds: The kinds of the figures that it rests on.

        Returns:
            "estimate" if any is one, or else "bound" if any is one, or else "exact".

        Example:
            >>> from polarfw.coding import weakest
            >>> weakest(["exact", "bound"])
            'bound'
    """,
    within: """
        Args:
            costs: Each index's cost, shaped (n,).
            budget: The most that their sum may be.
            among: A mask of the indices to choose from; by default, all.
            order: The indices, in the order in which to take them.

        Returns:
            A mask, shaped (n,).

        Example:
            >>> import numpy as np
            >>> from polarfw.sets import within
            >>> within(np.array([0.5, 0.1, 0.2]), 0.4)
            array([False,  True,  True])
    """,
}
