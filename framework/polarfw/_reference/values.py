"""Index sets, parties, randomness and figures: arguments, results and examples."""

from polarfw.core.arrays import as_bits
from polarfw.core.chain import Chain, Partition, crc_width
from polarfw.core.figures import Figure, Figures
from polarfw.core.limits import Curve, Limits
from polarfw.core.parties import Decoded, Heard, Message, Receiver, Reception
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import IndexSet, Role

SECTIONS: dict[object, str] = {
    IndexSet: """
        Example:
            >>> import polarfw
            >>> polarfw.IndexSet(
            ...     "message", [False, True, False, True], polarfw.Role.MESSAGE
            ... ).indices
            array([1, 3], dtype=int32)
    """,
    IndexSet.recast: """
        Args:
            role: The new role.
            details: Further arguments of `IndexSet`, such as `mask`.

        Returns:
            The new set.
    """,
    Role: """
        Example:
            >>> import polarfw
            >>> polarfw.Role("public") is polarfw.Role.PUBLIC
            True
    """,
    Chain: """
        Args:
            blocks: A partition for each block, in the order in which they are sent.
            systematic: Whether the message stands at its indices in the codeword.
            crc: The polynomial of the sets that have the role `CHECK`.
            convolution: The taps of a PAC code, such as "1011011".

        Example:
            >>> import polarfw
            >>> block = polarfw.Partition(
            ...     2, [polarfw.IndexSet("all", [0, 1], polarfw.Role.MESSAGE)]
            ... )
            >>> polarfw.Chain([block, block])
            <Chain of 2 x 2: message 4>
    """,
    Chain.repeat: """
        Args:
            middle: The partition.
            blocks: The number of blocks in a frame.
            first: Sets that replace those of the same names in the first block.
            last: The same for the last block.

        Returns:
            The chain.
    """,
    Chain.reversed: """
        Returns:
            The chain.
    """,
    Chain.count: """
        Args:
            roles: One role or several.

        Returns:
            The number of indices.
    """,
    Chain.record: """
        Returns:
            A dict that JSON can hold.
    """,
    Partition: """
        Args:
            n: The number of indices, a power of two.
            sets: The sets. `partition[name]` gives one of them.

        Example:
            >>> import polarfw
            >>> frozen = polarfw.IndexSet("frozen", [0, 1, 2], polarfw.Role.FIXED)
            >>> message = polarfw.IndexSet("message", [3], polarfw.Role.MESSAGE)
            >>> polarfw.Partition(4, [frozen, message]).where(polarfw.Role.MESSAGE)
            array([False, False, False,  True])
    """,
    Partition.where: """
        Args:
            roles: One role or several.

        Returns:
            A mask, shaped (n,).
    """,
    Partition.replacing: """
        Args:
            sets: The new sets.

        Returns:
            The new partition.
    """,
    crc_width: """
        Args:
            polynomial: The polynomial, top term included, or None for no CRC.

        Returns:
            Its degree.

        Example:
            >>> from polarfw.sets import crc_width
            >>> crc_width(0x11021)
            16
    """,
    Receiver: """
        Example:
            >>> import polarfw
            >>> eve = polarfw.Receiver("eve", "w", [polarfw.Single("x")], eavesdrops=True)
            >>> eve.messages, eve.hears
            (('w',), 'eve')
    """,
    Decoded: """
        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            ok: Whether each frame passed its CRC, shaped (frames,), or None.
            inputs: All n bits, from a receiver that may not know where the message lies.

        Example:
            >>> import polarfw
            >>> code = polarfw.design("polar", n=32, k=4, crc=6)
            >>> decoded = code.decode("bob", code.encode({"w": [[1, 0, 0, 1]]})["x"])
            >>> decoded["w"], decoded.ok
            (array([[1, 0, 0, 1]], dtype=uint8), array([ True]))
    """,
    Heard: """
        Args:
            values: The channel's output, or soft values.
            soft: Whether they are LLRs shaped (frames, uses), or log-likelihoods with a last axis.
            genie: Bits that come without noise.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> from polarfw.coding import Heard
            >>> Heard(np.array([[0, 2]])).llrs(polarfw.channel("bec:0.5")).tolist()
            [[inf, 0.0]]
    """,
    Heard.of: """
        Args:
            given: The array or the dict, which is checked.
            what: What an error message calls it.
            soft: Whether it holds soft values.

        Returns:
            What was heard.
    """,
    Heard.uses: """
        Args:
            start: The first use.
            stop: The use after the last.

        Returns:
            What was heard in those uses.
    """,
    Heard.llrs: """
        Args:
            channel: The channel.

        Returns:
            The LLRs, in single precision.
    """,
    Heard.likelihoods: """
        Args:
            channel: The channel.

        Returns:
            The likelihoods, in single precision.
    """,
    Message: """
        Args:
            bits: Its bits in a frame.
            key_bits: The bits of a pre-shared key that it uses in a frame.
            limit: Its rate for very long codes.
            genie_bits: The bits that its receiver is handed without noise.
            mean_bits: Its mean length, if the channel's state sets the length. `bits` is then the
                most.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=64, k=16, channel="bec:0.5").messages["w"]
            Message(bits=16, key_bits=0, limit=0.5, genie_bits=0, mean_bits=None)
    """,
    Reception: """
        Args:
            receiver: The receiver.
            heard: Its channel output, or soft values.
            public: The random bits that every party knows.
            keys: The key bits of the messages that are meant for it, shaped (frames, key bits).
            state: What it knows of the channel's state, or None.
            decoder: The decoder that the user chose.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> from polarfw.coding import Heard
            >>> code = polarfw.design("polar", n=4, k=1)
            >>> reception = code.reception("bob", Heard(np.ones((1, 4), int)), 0, None, None, "sc")
            >>> code.receive(reception)["w"]
            array([[1]], dtype=uint8)
    """,
    Private: """
        Args:
            frames: The number of frames.
            rng: For simulations, a NumPy generator.

        Example:
            >>> from polarfw.coding import Private
            >>> Private(frames=3).bits(10).shape
            (3, 10)
    """,
    Private.bits: """
        Args:
            count: How many for each frame.

        Returns:
            The bits, as uint8.
    """,
    Private.words: """
        Args:
            count: How many for each frame.

        Returns:
            The values.
    """,
    Public: """
        Args:
            seed: Bytes that stand for the code.
            first_frame: The number of the first frame.
            frames: The number of frames.
            one_frame: Whether every row gets the first frame's values.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> code = polarfw.design("wiretap", n=1024)
            >>> both, second = code.public(0, 2), code.public(1, 1)
            >>> np.array_equal(both.bits("mask", 99)[1:], second.bits("mask", 99))
            True
    """,
    Public.within: """
        Args:
            label: The part's name.

        Returns:
            The source.
    """,
    Public.bits: """
        Args:
            label: The stream's name. The same name gives the same bits.
            count: How many for each frame.

        Returns:
            The bits, as uint8.
    """,
    Public.words: """
        Args:
            label: The stream's name.
            count: How many for each frame.

        Returns:
            The values.
    """,
    Figure: """
        Args:
            value: The figure.
            kind: "bound" if it is proved for this very code, "exact" if it is the truth, and else
                "estimate".
            lower: A figure from below, of the same kind, where one is known.
            decoder: The decoder that an error rate was measured with. Any other figure is for exact
                SC.

        Example:
            >>> import polarfw
            >>> figure = polarfw.design("wiretap", n=1024).figures.leakage["eve"]
            >>> figure.kind, figure.value <= 0.01
            ('bound', True)
    """,
    Figure.record: """
        Returns:
            The fields that are set.
    """,
    Figures: """
        Args:
            fer: The frame error rate of each intended receiver.
            leakage: The leakage to each eavesdropper, in bits for a frame.
            notes: The warnings.

        Example:
            >>> from polarfw.coding import Figure, Figures
            >>> Figures({"bob": Figure(0.01, "estimate")}).fer["bob"].value
            0.01
    """,
    Limits: """
        Args:
            rates: Each message's rate for very long codes, at the scheme's own input law.
            capacity: For a single message, the best rate over all input laws, where that is known.
            facts: Anything else that JSON can hold, such as the best input law.
            axes: The labels of the picture's axes.
            curves: What the picture shows.
            notes: Warnings to go beside the figures.

        Example:
            >>> import polarfw
            >>> limits = polarfw.limits("polar", channel="z:0.5")
            >>> round(limits.rates["w"], 4), round(limits.capacity, 4)
            (0.3113, 0.3219)
    """,
    Limits.summary: """
        Returns:
            A dict, as `polarfw limits --json` prints it.
    """,
    Curve: """
        Args:
            label: Its name in a legend.
            points: The points, shaped (points, dimensions).
            style: "line", "region" or "dots".

        Example:
            >>> from polarfw.information import Curve
            >>> Curve("my code", [0.3, 0.4], "dots").points.shape
            (1, 2)
    """,
    as_bits: """
        Args:
            values: Zeros and ones, as an array or as lists.
            what: What an error message calls them.
            width: The number of bits that each frame must have.
            frames: The number of frames that there must be, or None for any.

        Returns:
            The bits, as uint8.

        Example:
            >>> from polarfw.coding import as_bits
            >>> as_bits([[True, False]], "the message", 2)
            array([[1, 0]], dtype=uint8)
    """,
}
