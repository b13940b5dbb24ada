"""Which settings tell the runs of a study apart, and what each variant is called."""

from collections import defaultdict

from htga_deap.study.records import Problem, Record


def varied_in(problems: list[Problem]) -> list[str]:
    """A setting counts if it tells runs apart that those before it do not.

    So a preset is named, and not each option that it picks.
    """
    kinds = [
        *{
            (id(p), id(run.settings)): (id(p), run.settings) for p in problems for run in p.runs
        }.values()
    ]
    keys = sorted(
        dict.fromkeys(key for _, settings in kinds for key in settings),
        key=lambda key: (key != "algorithm", "." in key),
    )
    marks: list[object] = [problem for problem, _ in kinds]
    varied = []
    for key in keys:
        finer: list[object] = [
            (mark, settings.get(key)) for mark, (_, settings) in zip(marks, kinds, strict=True)
        ]
        if len(set(finer)) > len(set(marks)):
            marks = finer
            varied.append(key)
    return varied


def group(problem: Problem, varied: list[str], skipped: list[str]) -> None:
    seeds: dict[str, dict[int, Record]] = defaultdict(dict)
    for run in problem.runs:
        label = " ".join(f"{key}={run.settings[key]}" for key in varied if key in run.settings)
        twin = seeds[label or f"algorithm={run.settings.get('algorithm')}"].setdefault(
            run.seed, run
        )
        if twin is not run:
            skipped.append(f"{run.folder} repeats {twin.folder}, seed and all. It is counted once.")
    problem.variants = {
        label: [runs[seed] for seed in sorted(runs)] for label, runs in sorted(seeds.items())
    }
    problem.runs = [run for runs in problem.variants.values() for run in runs]
