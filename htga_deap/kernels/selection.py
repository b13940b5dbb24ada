"""The one place that chooses the kernels for a problem, and says what they can do."""

from collections.abc import Sequence

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.encoding import PERMUTATION, with_encoding
from htga_deap.flowshop.decoders.permutation import PermutationDecoder
from htga_deap.flowshop.evaluation import Objective, built_in_placeholder, custom_functions
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.no_wait import has_start_delays
from htga_deap.flowshop.objectives import MAKESPAN, MAX_TARDINESS
from htga_deap.flowshop.open_windows import FOREVER
from htga_deap.kernels.beam.tree import MAX_BEAM_JOBS
from htga_deap.kernels.custom.kernel_set import CompiledShopKernels, PythonShopKernels
from htga_deap.kernels.hybrid.different_calendars import DifferentCalendarKernels
from htga_deap.kernels.hybrid.kernel_set import DispatchingKernels
from htga_deap.kernels.kernel_set import Capabilities, KernelSet
from htga_deap.kernels.operations.kernel_set import MachineSequenceKernels
from htga_deap.kernels.operations.passing_insertion import MAX_HORIZON, MIN_STAGES
from htga_deap.kernels.permutation.kernel_set import PermutationKernels
from htga_deap.kernels.permutation.shared_calendar import closed_share, shared_calendar

# Scans under the shared calendar ignore the hours in which only some machines are closed. Above
# this share of such hours, annealing under the true calendars finds better sequences.
MAX_CLOSED_SHARE = 0.1


def select_kernels(instance: Instance, objectives: Sequence[Objective]) -> KernelSet:
    """Return the fastest kernels that give the same values as the instance's decoder.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
    """
    if instance.shop.has_machine_sequences:
        for_orders = select_kernels(with_encoding(instance, PERMUTATION), objectives)
        return MachineSequenceKernels(instance, for_orders, _suits_passing(instance, objectives))
    functions = custom_functions(instance, objectives)
    if instance.shop.custom:
        is_compiled = all(function.compiled for function in functions)
        kernels = CompiledShopKernels if is_compiled else PythonShopKernels
        return kernels(instance, objectives, Capabilities(insertion=True))
    if not isinstance(decoder_for(instance), PermutationDecoder):
        return _for_dispatched_shop(instance, objectives)
    provable = _provable(instance, MAKESPAN.name, MAX_TARDINESS.name)
    capabilities = Capabilities(True, beams=True, provable=provable, tours=_is_a_tour(instance))
    return PermutationKernels(instance, objectives, capabilities)


def _for_dispatched_shop(instance: Instance, objectives: Sequence[Objective]) -> KernelSet:
    """Return the kernels for a shop whose decoder dispatches.

    If only calendars make it dispatch, it is scanned as a permutation flow shop in working time,
    unless the machines' calendars differ too much.
    """
    functions = custom_functions(instance, objectives)
    calendar = shared_calendar(instance)
    dispatching = Capabilities(insertion=False, priority_rules=True)
    if calendar is None:
        return DispatchingKernels(instance, objectives, dispatching)
    # A bound on the makespan can be converted to elapsed time. One on maximum tardiness cannot,
    # because closed periods add a different amount to each job's lateness.
    convertible = [MAKESPAN.name] if calendar.windows else [MAKESPAN.name, MAX_TARDINESS.name]
    capabilities = Capabilities(True, beams=True, provable=_provable(instance, *convertible))
    if calendar.exact_until < FOREVER:
        if functions or not all(built_in_placeholder(each).regular for each in objectives):
            return DispatchingKernels(instance, objectives, dispatching)  # scans bound nothing
        if closed_share(instance) > MAX_CLOSED_SHARE:
            return DispatchingKernels(instance, objectives, dispatching)
        capabilities = capabilities._replace(priority_rules=True)
        return DifferentCalendarKernels(instance, objectives, capabilities)
    if functions and calendar.windows:  # user-defined objectives need a timetable in elapsed time
        return DispatchingKernels(instance, objectives, capabilities._replace(insertion=False))
    return PermutationKernels(instance, objectives, capabilities)


def _provable(instance: Instance, *objectives: str) -> tuple[str, ...]:
    """Return the objectives if the bidirectional beam search suits the instance, else none."""
    shop = instance.shop
    return () if shop.setups or shop.pinned or len(instance.jobs) > MAX_BEAM_JOBS else objectives


def _is_a_tour(instance: Instance) -> bool:
    """Return whether a no-wait makespan depends only on the gaps between consecutive jobs."""
    return has_start_delays(instance) and not instance.release.any() and not instance.shop.pinned


def _suits_passing(instance: Instance, objectives: Sequence[Objective]) -> bool:
    """Return whether the makespan is minimised in a plain flow shop in which passing can help."""
    n, m = instance.times.shape
    is_plain = not (instance.shop.features or instance.is_hybrid or instance.release.any())
    fits = n > 1 and m >= MIN_STAGES and instance.ticks.times.sum() < MAX_HORIZON
    return MAKESPAN in objectives and is_plain and bool(fits)
