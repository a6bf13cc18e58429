from . import (
    channels,
    coding,
    commands,
    experiments,
    files,
    information,
    multiuser,
    sets,
    testing,
    typing,
)
from ._base.errors import DesignError, InputError, PolarError, RunError
from ._channels.finite import FiniteChannel
from ._design.api import design, instruction_set, limits, polarize, scheme
from ._design.budgeted import BudgetScheme
from ._design.layered import LayeredScheme
from ._design.saved import load
from ._engine.steps import Single
from ._experiments.campaign import simulate
from ._fitting.k_alone import fit_k
from ._fitting.search import FitInterrupted, fit
from ._information.law import Law
from ._params.hooks import hookimpl
from ._params.parameters import param
from ._secrecy.scheme import SecrecyScheme
from ._simulation.leakage import measure_leakage
from ._simulation.result import Result
from ._version import __version__
from .core.chain import Chain, Partition, Sets
from .core.code import Code, Scheme
from .core.declarations import declares
from .core.limits import Limits
from .core.parties import Receiver
from .core.profile import Profile
from .core.protocols import Channel, Decoder, Encoder, Polarizer, SetPartition
from .core.roles import IndexSet, Role
from .core.scheme_capabilities import SchemeCapabilities
from .core.specs import channel, decoder, polarizer

__all__ = [
    "BudgetScheme",
    "Chain",
    "Channel",
    "Code",
    "Decoder",
    "DesignError",
    "Encoder",
    "FiniteChannel",
    "FitInterrupted",
    "IndexSet",
    "InputError",
    "Law",
    "LayeredScheme",
    "Limits",
    "Partition",
    "PolarError",
    "Polarizer",
    "Profile",
    "Receiver",
    "Result",
    "Role",
    "RunError",
    "Scheme",
    "SchemeCapabilities",
    "SecrecyScheme",
    "SetPartition",
    "Sets",
    "Single",
    "__version__",
    "channel",
    "channels",
    "coding",
    "commands",
    "declares",
    "decoder",
    "design",
    "experiments",
    "files",
    "fit",
    "fit_k",
    "hookimpl",
    "information",
    "instruction_set",
    "limits",
    "load",
    "measure_leakage",
    "multiuser",
    "param",
    "polarize",
    "polarizer",
    "scheme",
    "sets",
    "simulate",
    "testing",
    "typing",
]

_IMPORT_TIME: float
