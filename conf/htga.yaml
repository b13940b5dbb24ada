defaults:
  - _self_
  - shop: permutation
  - initialization: random
  - weights: fis
  - selection: roulette
  - crossover: taguchi
  - mutation: shift
  - elitism: random
  - starts: own
  - neighborhood: full
  - local_search: best_step
  - survival: random_weights
  - archive: survivors
  - stop_rule: none
  - algorithm: htga
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

instance: paper10 # a file, paper10, ta001..ta120, also as ta001-sdst50, or random-<jobs>x<machines>-<seed>
objectives: null # one to three; null: makespan and max_tardiness, or total_flowtime without due dates
objective_tolerance: null # relative difference up to which values of your own objectives count as equal; null: 1e-9
pin: null # a list of jobs that come first, in this order
seed: null # null draws one, and records it
workers: 1 # threads that share the local search
labels: {} # notes that tell runs apart, and change nothing; +NAME=VALUE adds one

population_size: 20 # a number; 2n is two a job, and 16w sixteen a worker
selected: null # children a generation; null: population_size - elites
elites: 3 # schedules of the archive that join the children
crossover_rate: 0.9 # chance that a child comes from crossover, else it is its first parent
mutation_rate: 0.3 # chance that a child is mutated
front_size: 2000 # most points in the archive; beyond it the most crowded go

stop:
  generations: null # the first limit reached ends the run
  seconds: null # search time; auto: 5 ms a job and machine, from 1 to 60 s
  ms_per_operation: null # search time: so many milliseconds x jobs x machines
  evaluations: null # complete schedules evaluated
default_stop:
  generations: null # the preset's own limits, used if no stop.* and no stop_rule is named
  seconds: null # likewise
  ms_per_operation: null # likewise
  evaluations: null # likewise; without any, 3000 generations

start_from: null # an earlier run's folder, a text file with an order a line, or a list of orders
resume: null # the folder of a run to go on with
checkpoint:
  seconds: 30 # between saves of the run's state; null: never
output:
  pictures: null # front.png; null: yes, but not in a sweep
  report: null # report.html; null: yes, but not in a sweep

read:
  pick: null # which instance or sheet of a file that holds several: a name or a number; all, in a sweep
  table: null # which table of a sheet that holds several, from 1
  join: null # a sheet or file with orders, routings or due dates to join: FILE, SHEET, book.xlsx#SHEET, a list, or none
  key: null # the heading of the column to join by
  layout: null # what a row is: jobs, machines or operations
  header: null # true or false: whether the table has headings
  job: null # the column of job names: a heading, a number, first, last, or none
  due: null # the column of due dates, likewise
  release: null # the column of release dates, likewise
  weight: null # the column of weights, likewise
  urgent: null # low, if the column of weights holds ranks and 1 is the most urgent; or high
  family: null # the column of families, for setups, likewise
  quantity: null # the column by which times per piece are multiplied, likewise
  machines: null # the columns of times, as a list in the order of processing; Setup+Saw adds two
  ignore: null # a list of columns to leave out
  skip: null # a list of rows to leave out, by name or line number
  keep: null # a list of doubtful rows that are jobs, likewise
  encoding: null # such as utf-8, cp1252 or cp1250
  separator: null # comma, semicolon, tab, bar or space
  decimal: null # point or comma
  dates: null # dmy or mdy; for dates as numbers also ymd, serial, weeks, or none
  start: null # the date and time at which the plan starts, such as 2027-03-15T06:00
  unit: null # of plain numbers and of the results: seconds, minutes, hours or days
  due_time: null # the hour of a due date that has none, such as 16:00; null: the end of that day
  blank: null # skip, if a blank time means that the job skips the machine
  zero: null # what a time of 0 means: turn (the job waits for the machine; the default) or skip

hydra:
  job:
    name: htga
    chdir: false
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}_sweep
    subdir: ${htga_run_name:}
