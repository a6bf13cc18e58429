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
from ._design.api import design, instruction_set, limits, polarize, scheme
from ._design.budgeted import BudgetScheme
from ._design.layered import LayeredScheme
from ._design.saved import load
from ._design.secrecy import SecrecyScheme
from ._engine.reading import Single
from ._model.finite import FiniteChannel
from ._model.law import Law
from ._model.specs import channel, decoder, polarizer
from ._studies.campaign import simulate
from ._studies.fitting.k_alone import fit_k
from ._studies.fitting.search import FitInterrupted, fit
from ._studies.leakage import measure_leakage
from ._studies.result import Result
from ._version import __version__
from .core.chain import Chain, Partition, Sets
from .core.code import Code
from .core.errors import DesignError, InputError, PolarError, RunError
from .core.hooks import hookimpl
from .core.limits import Limits
from .core.parameters import param
from .core.parties import Receiver
from .core.profile import Profile
from .core.protocols import Channel, Decoder, Encoder, Polarizer, SetPartition
from .core.roles import IndexSet, Role
from .core.scheme import Scheme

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
    "SecrecyScheme",
    "SetPartition",
    "Sets",
    "Single",
    "__version__",
    "channel",
    "channels",
    "coding",
    "commands",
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
