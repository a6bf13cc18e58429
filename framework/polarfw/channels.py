"""For writing channels, polarizers and modulated schemes."""

from polarfw._channels.channel_set import ChannelSet
from polarfw._channels.continuous import ContinuousChannel
from polarfw._channels.modulation import Qam, level_llrs, pam_points, psk_points, qam_points
from polarfw._channels.noise import complex_normal, noisy_levels, real_outputs
from polarfw._channels.product import product_channel
from polarfw._channels.table_files import read_table
from polarfw._information.levels import input_law, level_names
from polarfw._information.mixture import Mixture, uneven_figures
from polarfw._information.source import TableSource
from polarfw._params.components import Component
from polarfw.core.capabilities import ChannelCapabilities, PolarizerCapabilities, at_rate
from polarfw.core.frame_state import FrameState
from polarfw.core.protocols import Source

__all__ = [
    "ChannelCapabilities",
    "ChannelSet",
    "Component",
    "ContinuousChannel",
    "FrameState",
    "Mixture",
    "PolarizerCapabilities",
    "Qam",
    "Source",
    "TableSource",
    "at_rate",
    "complex_normal",
    "input_law",
    "level_llrs",
    "level_names",
    "noisy_levels",
    "pam_points",
    "product_channel",
    "psk_points",
    "qam_points",
    "read_table",
    "real_outputs",
    "uneven_figures",
]
