"""The contract between polarfw and a plugin.

Read it in this order:

    protocols            Channel, Polarizer, SetPartition, Encoder and Decoder
    capabilities         what a channel, a polarizer or a decoder may offer besides
    code                 Scheme, a family of codes; and Code, which sends and receives
    scheme_capabilities  what else polarfw reads of a scheme

Those exchange the values of `roles`, `chain`, `profile`, `block`, `parties`, `randomness`,
`budget`, `cost_scale`, `figures` and `limits`. `inputs` checks what users pass to a code, and
`specs` reads specs. `later_methods` keeps new methods apart from a released plugin's own members.
`public_seeds` makes public bits truly random, and `frame_state` describes a channel with one state
for a frame. `sampler` and `counts` are what a simulation asks of a code, and what it gets.
`records`, `reports` and `notebooks` write a code's record as a file, as tables and as HTML.

The core builds on parameters and plugin hooks (`_params`), files (`_io`) and errors (`_base`), and
knows nothing of the layers above it. `errors`, `hooks`, `parameters` and `scheme` only pass names
on. Programs import all these names from `polarfw` and its public modules.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
