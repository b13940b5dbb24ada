"""A tour of the Python API. Many editors can run each ``# %%`` section as a notebook cell."""

# %% Make an instance from arrays, with a row per job and a column per machine.
from deap import tools

from htga_deap import Instance, Result, evaluate, make_toolbox, solve

instance = Instance(
    times=[[30, 55, 10], [45, 10, 40], [10, 40, 25], [25, 20, 60], [60, 35, 15]],
    due=[120, 200, 240, 230, 110],
    jobs=["gate", "frame", "stair", "bench", "shelf"],
    machines=["saw", "weld", "paint"],
)
print("As listed:", evaluate(instance, instance.jobs))

# %% Find the Pareto front. In a notebook, a cell that ends with `result` displays it.
result = solve(instance, algorithm="tuned", seed=1, stop={"seconds": 0.2})
for point in result.front:
    print(point.values, *point.sequence)

# %% Get one schedule's timetable, draw a Gantt chart, and save the result.
print(result.timetable("balanced")[0])
result.plot_gantt("punctual").savefig("gantt.png")
result.save("tour.json")

# %% Continue from that front with a user-defined mutation, and stop the run from a callback.
again = solve(
    instance,
    start_from=Result.load("tour.json"),
    mutation=lambda order, run: run.rng.permutation(order),
    callback=lambda progress: progress.generation == 10,
)
print(again.stopped_by, len(again.front))

# %% Use the DEAP toolbox in your own loop.
toolbox = make_toolbox(instance, crossover="two_point", seed=1)
population = toolbox.evaluate(toolbox.initialize())
for _ in range(10):
    orders = [toolbox.mutate(toolbox.mate(a, b)) for a, b, _ in toolbox.select(population)]
    population = tools.selNSGA2(population + toolbox.evaluate(orders), 20)
    toolbox.archive(population)
print([schedule.values for schedule in toolbox.front()])
