"""Decoders, which turn a solution into a plan, and the choice of one for a shop.

They use no compiled code. The search has faster kernels that give the same objective values.
"""

from htga_deap.flowshop.decoders.base import Decoder
from htga_deap.flowshop.decoders.custom import CustomDecoder
from htga_deap.flowshop.decoders.dispatching import DispatchingDecoder
from htga_deap.flowshop.decoders.machine_sequences import MachineSequenceDecoder
from htga_deap.flowshop.decoders.permutation import PermutationDecoder
from htga_deap.flowshop.instance import Instance


def decoder_for(instance: Instance) -> Decoder:
    """Return the decoder that defines the schedules of an instance.

    Args:
        instance: The jobs, in their shop.
    """
    if instance.shop.custom:
        return CustomDecoder(instance)
    if instance.shop.has_machine_sequences:
        return MachineSequenceDecoder(instance)
    if instance.is_hybrid or instance.shop.has_calendars or instance.shop.machine_rules:
        return DispatchingDecoder(instance)
    return PermutationDecoder(instance)
