"""Comparing variants across the instances that have the same objectives."""

import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from htga_deap.study.analysis import Analysis
from htga_deap.study.measures import HYPERVOLUME, RPD, Measure
from htga_deap.study.statistics.comparisons import Comparison, compare_all, comparisons_with_best
from htga_deap.study.statistics.friedman import FriedmanTest, friedman
from htga_deap.study.variants import LABEL_PREFIX


class SizeGroup(NamedTuple):
    """The results on the instances of one size and shop type.

    Attributes:
        name: The group's name, such as "20 x 5", or "all" for all instances together.
        instances: The number of instances.
        means: The mean measure of each variant that ran on all of them, the best first.
        tests: The comparisons of the best variant with each other one, paired by instance.
    """

    name: str
    instances: int
    means: dict[str, float]
    tests: list[Comparison]


@dataclass
class Overview:
    """The comparison of variants across all problems with the same objectives.

    Attributes:
        objectives: The names of the objectives.
        measure: For one objective, the relative percentage deviation (RPD) from the best known
            value. For several, the hypervolume.
        variants: The names of the variants, the best first if Friedman's test was run.
        analyses: One analysis per problem.
        complete: The analyses of the problems on which every variant ran.
        sizes: The results by instance size.
        friedman: Friedman's test, or None with fewer than two variants or complete analyses.
    """

    objectives: tuple[str, ...]
    measure: Measure
    variants: list[str]
    analyses: list[Analysis]
    complete: list[Analysis]
    sizes: list[SizeGroup]
    friedman: FriedmanTest | None

    @property
    def inconsistent_settings(self) -> list[str]:
        """The keys of the settings in which a variant differs from one instance to another."""
        first_settings: dict[str, dict[str, str]] = {}
        keys = set()
        for analysis in self.analyses:
            for variant, (run, *_) in analysis.variants.items():
                first = first_settings.setdefault(variant, run.settings)
                keys |= {key for key, _ in first.items() ^ run.settings.items()}
        return sorted(key for key in keys if not key.startswith(LABEL_PREFIX))


def overviews(analyses: list[Analysis]) -> list[Overview]:
    """Return an overview for each choice of objectives that has several problems to compare.

    Args:
        analyses: One analysis per problem.
    """
    by_objectives = defaultdict(list)
    for analysis in analyses:
        by_objectives[analysis.problem.objectives].append(analysis)
    return [_overview(group) for group in by_objectives.values() if _is_a_comparison(group)]


def _is_a_comparison(analyses: list[Analysis]) -> bool:
    """Return whether there are several problems, and they have several instances or variants.

    One instance gives several problems if it is run in several shops.
    """
    instances = {analysis.problem.instance.name for analysis in analyses}
    variants = {name for analysis in analyses for name in analysis.variants}
    return len(analyses) > 1 and (len(instances) > 1 or len(variants) > 1)


def _overview(analyses: list[Analysis]) -> Overview:
    objectives = analyses[0].problem.objectives
    measure = RPD if len(objectives) == 1 else HYPERVOLUME
    variants = list(dict.fromkeys(name for analysis in analyses for name in analysis.variants))
    complete = [analysis for analysis in analyses if len(analysis.variants) == len(variants)]
    test = None
    if len(complete) > 1 and len(variants) > 1:
        ranks = [{row["variant"]: row["rank"] for row in analysis.summary} for analysis in complete]
        test = friedman(variants, np.array([[row[name] for name in variants] for row in ranks]))
        variants = list(test.mean_ranks)
    measured = [analysis for analysis in analyses if analysis.measure is measure]
    return Overview(objectives, measure, variants, analyses, complete, _sizes(measured), test)


def _sizes(analyses: list[Analysis]) -> list[SizeGroup]:
    groups = defaultdict(list)
    for analysis in sorted(analyses, key=lambda analysis: analysis.problem.instance.times.shape):
        groups[_size_name(analysis)].append(analysis)
    if len(groups) > 1:
        groups["all"] = analyses
    return [_size_group(name, group) for name, group in groups.items()]


def _size_name(analysis: Analysis) -> str:
    """Return the name of a problem's size group, such as "20 x 5, blocking" or "20 x 5, sdst50"."""
    instance = analysis.problem.instance
    jobs, machines = instance.times.shape
    suffix = re.search(r"sdst\d+$", instance.name)
    words = [suffix[0] if suffix and word == "setups" else word for word in instance.shop.features]
    return ", ".join([f"{jobs} x {machines}", *words])


def _size_group(name: str, analyses: list[Analysis]) -> SizeGroup:
    """Compare the variants on a group of instances, each counted once by its mean over seeds."""
    measure = analyses[0].measure
    samples = {
        variant: {
            index: measure.sign * fmean(map(measure.of, analysis.variants[variant]))
            for index, analysis in enumerate(analyses)
        }
        for variant in analyses[0].variants
        if all(variant in analysis.variants for analysis in analyses)
    }
    if not samples:
        return SizeGroup(name, len(analyses), {}, [])
    ranked = sorted(samples, key=lambda variant: -fmean(samples[variant].values()))
    tests = comparisons_with_best(compare_all({variant: samples[variant] for variant in ranked}))
    means = {
        variant: fmean(measure.sign * value for value in samples[variant].values())
        for variant in ranked
    }
    return SizeGroup(name, len(analyses), means, tests)
