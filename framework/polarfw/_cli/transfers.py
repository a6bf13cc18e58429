"""What the command line says of a whole file's transfer: its figures, and advice that was tried."""

import decimal
import json
import shlex

from polarfw._base.wording import rounded, shown
from polarfw._cli.terminal import print_text, warn
from polarfw._design.advice import as_typed
from polarfw._io.outputs import is_stdout
from polarfw._params.parameters import parameter_fields, plain
from polarfw._transfer.budgets import safer_scheme
from polarfw._transfer.planning import FAILURE, TransferPlan, size_text
from polarfw.core.budget import ADVANTAGE, LEAKAGE
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import Figure
from polarfw.core.scheme_capabilities import SchemeCapabilities

WARNED_LEAKAGE = 1.0
"""A file that may leak this many bits gets a warning."""
WARNED_OUTAGE = 0.01
"""So does one with this chance of an outage, unless the file has a budget for it."""
ADVISED_LEAKAGE = 0.01
"""The budget for a whole file, in bits, that the warning advises."""


def print_transfer(code: Code, plan: TransferPlan, pad_to: str | None = None) -> None:
    """The figures over all of a file's frames."""
    for name, layout in plan.layouts.items():
        whose = f" of {name}" if len(plan.layouts) > 1 else ""
        print_text(
            f"parity frames{whose} among them: {layout.groups * layout.parity * layout.frames}"
        )
    if plan.failure is not None:
        print_text(f"chance that the file fails: {_figure_text(plan.failure)}")
    for name, figure in plan.leakage.items():
        print_text(f"leakage to {name} over all of them: {_figure_text(figure, ' bits')}")
    for name, figure in plan.advantage.items():
        amount = ADVANTAGE.text(figure.value)
        print_text(f"advantage of {name} over all of them: {amount} ({figure.kind})")
    for name, figure in plan.outage.items():
        print_text(f"chance of an outage of {name} in any of them: {_figure_text(figure)}")
        print_text(f"The other figures of {name} hold if there is none.")
    if plan.failure is not None and _receiver_has_state(code):
        print_text("The chance of failing holds only if each frame has a fresh gain.")
    if plan.leakage and pad_to is not None:
        print_text(f"Of the file's length, the frames tell only that it is at most {pad_to}.")
    elif plan.leakage:
        print_text("That leaves out the file's length, which the frames tell; --pad-to hides it.")


def print_label_order(code: Code, label: str | None) -> None:
    """When a secret file's label may be sent. `label` is its own file, if it has one."""
    if any(party.eavesdrops for party in code.receivers.values()):
        name = "The label" if label is None or is_stdout(label) else f"The label, {label},"
        print_text(
            f"{name} holds this file's public seed. If an eavesdropper can choose her channel, "
            "send the label only after the whole signal."
        )


def print_raw_secrecy(*, has_seed: bool) -> None:
    """What the figures of secrecy of a plain array rest on."""
    if has_seed:
        print_text(
            "The public seed must not serve messages that are chosen once it is known. "
            "If an eavesdropper can choose her channel, send it after the signal."
        )
    else:
        print_text(
            "The figures of secrecy take a generator's public bits to be random; "
            "--new-public-seed makes them so."
        )


def warn_of_transfer(code: Code, plan: TransferPlan) -> None:
    """Warn where a file may well fail or leak, with a design that would do."""
    if plan.failure is None:
        warn("this code has no error figure, so the chance that the file fails is not known")
    elif plan.failure.value > FAILURE:
        warn(
            "this code loses too many frames for the outer code; design it with a smaller k or fer"
        )
    if plan.leakage:
        _warn_of_leakage(code, plan)
    _warn_of_advantage(code, plan)
    is_budgeted = code.file_budget is not None and code.file_budget.outage is not None
    for name, figure in plan.outage.items():
        if figure.value > WARNED_OUTAGE and not is_budgeted:
            warn(
                f"the outage adds up: with a chance of up to {rounded(figure.value):g}, {name} "
                "may read a frame of this file. Design with --size, for which outage is the file's"
            )


def _receiver_has_state(code: Code) -> bool:
    """Whether an intended receiver's channel has one state for a frame."""
    if not SchemeCapabilities.of(code.scheme).has_frame_state:
        return False
    channels = (code.channel_of(party) for party in code.receivers.values() if not party.eavesdrops)
    return any(ChannelCapabilities.of(each).frame_state is not None for each in channels)


def _warn_of_advantage(code: Code, plan: TransferPlan) -> None:
    """Warn where the budget was for one frame, and the file's frames together are over it."""
    limit = SchemeCapabilities.of(code.scheme).budget.secrecy.get(ADVANTAGE)
    total = max((figure.value for figure in plan.advantage.values()), default=0)
    if limit is not None and code.file_budget is None and total > limit:
        warn(
            f"the advantage adds up: advantage={shown(limit)} is for one frame, and this file's is "
            f"up to {ADVANTAGE.text(total)}. Design with --size, for which it is the file's"
        )


def _warn_of_leakage(code: Code, plan: TransferPlan) -> None:
    name = max(plan.leakage, key=lambda name: plan.leakage[name].value)
    total = plan.leakage[name].value
    budget = code.file_budget.leakage if code.file_budget else None
    is_over_budget = budget and total > budget
    if total < WARNED_LEAKAGE and not is_over_budget:
        return
    largest = max(layout.room(plan.frames) for layout in plan.layouts.values())
    size = int(rounded(largest))
    goal = min(budget, ADVISED_LEAKAGE) if budget else ADVISED_LEAKAGE
    most = rounded(goal / plan.frames, decimal.ROUND_FLOOR, 2)
    advice = f"For {goal:g} bit in all, a frame may leak about {most:g}, which takes a larger n"
    # In the advised command, the scheme's other budgets are the whole file's too.
    limits = SchemeCapabilities.of(code.scheme).budget.secrecy
    if LEAKAGE in limits and (safer := safer_scheme(code.scheme, size, {**limits, LEAKAGE: goal})):
        changes = as_typed({**safer.changes, "leakage": safer.frame_budget.secrecy[LEAKAGE]})
        advice = (
            f"With {changes} for each frame, it stays within {goal:g} bit. "
            f"For that, run: polarfw design {_arguments(safer.scheme)} --size {size_text(size)} "
            "--out safer.json"
        )
    warn(f"the leakage adds up: {name} may learn {rounded(total):g} bits of this file. {advice}")


def _figure_text(figure: Figure, unit: str = "") -> str:
    return f"{rounded(figure.value):.3g}{unit} ({figure.kind})"


def _arguments(scheme: Scheme) -> str:
    """The words of a command line that make this scheme."""
    defaults = {field.name: plain(field.default) for field in parameter_fields(type(scheme))}
    words = [
        f"{name}={value if isinstance(value, str) else json.dumps(value, separators=(',', ':'))}"
        for name, value in scheme.parameters().items()
        if value != defaults.get(name)
    ]
    return shlex.join([scheme.name, *words])
