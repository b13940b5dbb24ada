"""Variants compared across the instances that have the same objectives."""

import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from htga_deap.study.analysis import Analysis
from htga_deap.study.measures import HYPERVOLUME, RPD, Measure
from htga_deap.study.statistics.comparisons import Comparison, compare_all, with_the_best
from htga_deap.study.statistics.friedman import Friedman, friedman
from htga_deap.study.variants import LABELS


class SizeGroup(NamedTuple):
    name: str
    instances: int
    means: dict[str, float]  # of the variants that ran on all its instances, the best first
    tests: list[Comparison]  # of the best against each, over the instances


@dataclass
class Overview:
    objectives: tuple[str, ...]
    measure: Measure
    variants: list[str]  # the best first
    analyses: list[Analysis]
    complete: list[Analysis]  # those in which every variant ran
    sizes: list[SizeGroup]
    friedman: Friedman | None

    @property
    def unequal_settings(self) -> list[str]:
        """Those in which a variant differs from one instance to another."""
        firsts: dict[str, dict[str, str]] = {}
        keys = set()
        for analysis in self.analyses:
            for variant, (run, *_) in analysis.variants.items():
                first = firsts.setdefault(variant, run.settings)
                keys |= {key for key, _ in first.items() ^ run.settings.items()}
        return sorted(key for key in keys if not key.startswith(LABELS))


def overviews(analyses: list[Analysis]) -> list[Overview]:
    alike = defaultdict(list)
    for analysis in analyses:
        alike[analysis.problem.objectives].append(analysis)
    return [_overview(group) for group in alike.values() if _is_a_comparison(group)]


def _is_a_comparison(analyses: list[Analysis]) -> bool:
    """One variant on one instance, in several shops, compares only the shops."""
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
        ranks = [{row["variant"]: row["rank"] for row in one.summary} for one in complete]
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
    instance = analysis.problem.instance
    jobs, machines = instance.times.shape
    level = re.search(r"sdst\d+$", instance.name)
    words = [level[0] if level and word == "setups" else word for word in instance.shop.words]
    return ", ".join([f"{jobs} x {machines}", *words])


def _size_group(name: str, analyses: list[Analysis]) -> SizeGroup:
    """Each instance counts once, however many seeds it has."""
    measure = analyses[0].measure
    samples = {
        variant: {
            place: measure.sign * fmean(map(measure.of, analysis.variants[variant]))
            for place, analysis in enumerate(analyses)
        }
        for variant in analyses[0].variants
        if all(variant in analysis.variants for analysis in analyses)
    }
    if not samples:
        return SizeGroup(name, len(analyses), {}, [])
    ranked = sorted(samples, key=lambda variant: -fmean(samples[variant].values()))
    tests = with_the_best(compare_all({variant: samples[variant] for variant in ranked}))
    means = {
        variant: fmean(measure.sign * v for v in samples[variant].values()) for variant in ranked
    }
    return SizeGroup(name, len(analyses), means, tests)
