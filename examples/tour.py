"""The Python interface, cell by cell. Editors run each ``# %%`` as a notebook's cell."""

# %% An instance from arrays: a row a job, a column a machine.
from deap import tools

from htga_deap import Instance, Result, evaluate, make_toolbox, solve

shop = Instance(
    times=[[30, 55, 10], [45, 10, 40], [10, 40, 25], [25, 20, 60], [60, 35, 15]],
    due=[120, 200, 240, 230, 110],
    jobs=["gate", "frame", "stair", "bench", "shelf"],
    machines=["saw", "weld", "paint"],
)
print("As listed:", evaluate(shop, shop.jobs))

# %% The front. In a notebook, `result` alone shows it.
result = solve(shop, algorithm="tuned", seed=1, stop={"seconds": 0.2})
for point in result.front:
    print(point.values, *point.sequence)

# %% One schedule's timetable and picture.
print(result.timetable("balanced")[0])
result.plot_gantt("punctual").savefig("gantt.png")
result.save("tour.json")

# %% Go on from that front with an operator of one's own, and stop from a callback.
again = solve(
    shop,
    start_from=Result.load("tour.json"),
    mutation=lambda order, run: run.rng.permutation(order),
    callback=lambda now: now.generation == 10,
)
print(again.stopped_by, len(again.front))

# %% The toolbox in a loop of one's own.
toolbox = make_toolbox(shop, crossover="two_point", seed=1)
population = toolbox.evaluate(toolbox.initialize())
for _ in range(10):
    orders = [toolbox.mutate(toolbox.mate(a, b)) for a, b, _ in toolbox.select(population)]
    population = tools.selNSGA2(population + toolbox.evaluate(orders), 20)
    toolbox.archive(population)
print([schedule.values for schedule in toolbox.front()])
