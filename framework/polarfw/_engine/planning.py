"""Planning one decoding step of a receiver: a `FramePlan` for each layer that it decodes."""

from collections.abc import Callable, Collection, Mapping

from polarfw._engine.frame_plan import FramePlan
from polarfw._engine.layers import Layers
from polarfw._engine.steps import DecodingStep
from polarfw.core.parties import Receiver
from polarfw.core.profile import Profile


def plan_step(
    layers: Layers,
    receiver: Receiver,
    place: int,
    *,
    keys: Collection[str],
    told: Collection[str],
    profiles_of: Callable[[Receiver, DecodingStep], Mapping[str, Profile]],
) -> dict[str, FramePlan]:
    """The plans of step number `place`. An attack on a chain takes the way with less to guess."""
    step = receiver.readings[place]
    earlier = {layer for before in receiver.readings[:place] for layer in before.layers}

    def plans(*, backward: bool) -> dict[str, FramePlan]:
        return {
            name: FramePlan(
                layers.layouts[name],
                backward=backward,
                keys=keys,
                prior_known=layers.has_prior(name, earlier),
                told=told,
            )
            for name in step.layers
        }

    is_attack = receiver.eavesdrops and place == len(receiver.readings) - 1
    if not is_attack or not any(layers.layouts[name].linked for name in step.layers):
        return plans(backward=receiver.backward)
    forward, backward = plans(backward=False), plans(backward=True)
    profiles = profiles_of(receiver, step)
    if _decided_entropy(backward, profiles) < _decided_entropy(forward, profiles):
        return backward
    return forward


def _decided_entropy(plans: Mapping[str, FramePlan], profiles: Mapping[str, Profile]) -> float:
    return sum(
        float(plan.decided @ (1 - profiles[name].capacity.upper)) for name, plan in plans.items()
    )
