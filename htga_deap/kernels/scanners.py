"""Which scans serve a problem, for its shop, objectives and neighbourhood."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from htga_deap.flowshop.evaluation import Objective, own_functions, stand_in
from htga_deap.flowshop.hours import needs_dispatching
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.own_objective import OwnObjective
from htga_deap.flowshop.own_shop import OwnRule
from htga_deap.kernels.insertion import scan_insertions, scan_places
from htga_deap.kernels.lanes import evaluate
from htga_deap.kernels.layout import (
    EVALUATE,
    INSERTION,
    SCAN,
    SCAN_LAST,
    Array,
    Scanner,
    aligned,
    make_found,
)
from htga_deap.kernels.line import Line, Shop, make_line, make_shop
from htga_deap.kernels.link import Link
from htga_deap.kernels.own_code import CompiledInstance, compiled_instance, judge_link, rule_link
from htga_deap.kernels.own_lanes import OwnLanes, scan_own_lanes, scan_own_lanes_last
from htga_deap.kernels.own_scan import JUDGE, Own, evaluate_own, no_judge, scan_own, scan_own_last
from htga_deap.kernels.plant import fill_from_plant, make_plant
from htga_deap.kernels.rule import CODES
from htga_deap.kernels.sheet import (
    FILL,
    Filler,
    FromLine,
    FromRule,
    Sheet,
    fill_from_line,
    fill_from_rule,
    make_sheet,
)
from htga_deap.kernels.stretch import scan_targets, scan_targets_of_last
from htga_deap.kernels.vector import LANES


class Scanners:
    """Makes each worker's scanner. They share the instance's tables, and no scratch space."""

    def __init__(self, instance: Instance, objectives: Sequence[Objective]) -> None:
        self.instance = instance
        self.objectives = objectives
        self.functions = own_functions(instance, objectives)
        self.calls_python = not all(function.compiled for function in self.functions)
        self.calls_compiled = bool(self.functions) and not self.calls_python
        own = [objective for objective in objectives if isinstance(objective, OwnObjective)]
        self._wants_timetable = any(objective.wants_timetable for objective in own)
        self._built_in = [stand_in(objective) for objective in objectives]
        #: Whether the plant's rule gives the timetables. A change of clock fills no sheets.
        self.dispatches = needs_dispatching(instance) or (instance.is_plant and bool(own))

    def scanner(self, kind: int, halt: Array) -> Scanner:
        if self.calls_compiled or self.dispatches:
            return self._whole_order_scanner(kind, halt)
        return self._line_scanner(kind)

    def filler(self) -> Filler:
        """What fills a sheet for an order."""
        sheet = make_sheet(self.instance, self._wants_timetable)
        if self.dispatches:
            fill = Link(FILL, fill_from_plant, make_plant(self.instance, self.objectives, sheet))
        elif isinstance(rule := self.instance.shop.rule, OwnRule):
            fill = Link(FILL, fill_from_rule, self._from_rule(rule, sheet))
        else:
            fill = Link(FILL, fill_from_line, FromLine(self._line(INSERTION), sheet))
        return Filler(fill, sheet)

    @cached_property
    def _shop(self) -> Shop:
        return make_shop(self.instance, self._built_in, every_machine=self._wants_timetable)

    @cached_property
    def _compiled_instance(self) -> CompiledInstance:
        return compiled_instance(self.instance)

    def _line(self, kind: int) -> Line:
        return make_line(self._shop, make_found(len(self.instance.jobs)), kind)

    def _line_scanner(self, kind: int) -> Scanner:
        line = self._line(kind)
        sums = line.shop.sums
        by_tails = kind == INSERTION and not sums
        return Scanner(
            evaluate=Link(EVALUATE, evaluate, line),
            scan=Link(SCAN, scan_insertions if by_tails else scan_targets, line),
            scan_last=Link(SCAN_LAST, scan_targets_of_last if sums else scan_places, line),
            found=line.found,
            kind=kind,
            stride=LANES if by_tails and line.shop.has_setups else 1,
            ease=np.zeros((1, 3)),
        )

    def _whole_order_scanner(self, kind: int, halt: Array) -> Scanner:
        jobs = len(self.instance.jobs)
        found = make_found(jobs)
        filler = self.filler()
        judge = Link(JUDGE, no_judge, found)
        if self.calls_compiled:
            judge = judge_link(self.objectives, self._compiled_instance, filler.sheet, found)
        own = Own(filler.fill, judge, found, kind, np.zeros(jobs, np.int64), halt)
        calls = filler.fill, judge
        scans = Link(SCAN, scan_own, own, *calls), Link(SCAN_LAST, scan_own_last, own, *calls)
        if not (self.dispatches or self.instance.shop.rule or self._wants_timetable):
            line = make_line(replace(self._shop, sums=True), found, kind)
            ends = aligned((jobs, LANES), np.float64)
            lanes = OwnLanes(line, filler.sheet, judge, ends, own.trial, halt)
            scans = Link(SCAN, scan_own_lanes, lanes), Link(SCAN_LAST, scan_own_lanes_last, lanes)
        evaluation = Link(EVALUATE, evaluate_own, own, *calls)
        return Scanner(evaluation, *scans, found, kind, stride=1, ease=filler.sheet.ease)

    def _from_rule(self, rule: OwnRule, sheet: Sheet) -> FromRule:
        instance = self.instance
        ticks = instance.ticks
        spans = np.zeros((3, *instance.times.shape))
        factors = [objective.factors_on(instance).each for objective in self._built_in]
        return FromRule(
            rule=rule_link(rule.function, self._compiled_instance, spans, ticks.scale),
            spans=spans,
            sheet=sheet,
            release=ticks.release,
            due=ticks.due,
            kinds=instance.kinds,
            setups=ticks.setups,
            setup_sums=ticks.setups.sum(axis=-1),
            objectives=np.array([CODES[objective.name] for objective in self._built_in]),
            factors=np.column_stack(factors).astype(float, order="C"),
            values=np.zeros(3),
        )
