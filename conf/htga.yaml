defaults:
  - _self_
  - shop: permutation
  - encoding: permutation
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

instance: paper10 # a file, paper10 (the paper's 10 jobs), Taillard's ta001..ta120 (ta001-sdst50 adds setup times below 50), or random-<jobs>x<machines>-<seed>
objectives: null # one to three objectives; null: makespan and max_tardiness, or makespan and total_flowtime if there are no due dates
objective_tolerance: null # the relative difference up to which values of a user-defined objective count as equal; null: 1e-9
pin: null # a list of jobs that are fixed at the start of the sequence, in the order given
seed: null # the random seed; null: one is drawn and recorded
workers: 1 # the number of threads that share the local search
labels: {} # notes that distinguish runs without affecting the search; +KEY=VALUE on the command line adds a note

population_size: 20 # the number of schedules in the population; write 2n for two per job, or 16w for sixteen per worker
selected: null # the number of children per generation; null: population_size - elites
elites: 3 # the number of schedules from the archive that join the children
crossover_rate: 0.9 # the probability that a child is made by crossover; otherwise it copies its first parent
mutation_rate: 0.3 # the probability that a child is mutated
front_size: 2000 # the maximum number of points in the archive; beyond it, the most crowded are dropped

stop:
  generations: null # the limit on generations; the run ends at the first limit that it reaches
  seconds: null # the limit on search time; auto: 5 ms x jobs x machines, but between 1 and 60 s
  ms_per_operation: null # a limit on search time of this many milliseconds x jobs x machines
  evaluations: null # the limit on the number of complete sequences evaluated
default_stop:
  generations: null # the preset's limit on generations; all default_stop.* apply only if you set no stop.* and no stop_rule
  seconds: null # the preset's limit on search time
  ms_per_operation: null # the preset's limit on search time per job and machine
  evaluations: null # the preset's limit on evaluations; if there is no limit at all, a run has 3000 generations

start_from: null # sequences to start from: an earlier run's folder, a text file with one sequence per line, or a list
resume: null # the folder of a run to continue
checkpoint:
  seconds: 30 # the time between saves of the run's state; null: never save it
output:
  pictures: null # whether to write front.png; null: yes, except in a sweep
  report: null # whether to write report.html; null: yes, except in a sweep

read:
  pick: null # the name or number of the instance or sheet, if the file has several; all: each of them, in a sweep
  table: null # the number of the table, from 1, if the sheet has several
  join: null # another table of jobs, processing times or due dates to join to the instance's table: FILE, SHEET, book.xlsx#SHEET, a list of these, or none to join nothing
  key: null # the heading of the column by which tables are joined
  layout: null # what the rows of the table are: jobs, machines or operations
  header: null # whether the table has headings: true or false
  job: null # the column of job names: a heading, a number, first, last, or none
  due: null # the column of due dates, given like read.job
  release: null # the column of release dates, given like read.job
  weight: null # the column of job weights, given like read.job
  urgent: null # which numbers in the weight column mark urgent jobs: low (ranks, 1 first) or high (weights)
  family: null # the column of job families, which determine the setup times, given like read.job
  quantity: null # the column of quantities, which multiply times per piece, given like read.job
  machines: null # a list of the columns of processing times, in the order of the route; Setup+Saw means the sum of two columns
  ignore: null # a list of columns to leave out
  skip: null # a list of rows to leave out, by name or line number
  keep: null # a list of rows to read as jobs although they look like totals or repeats, by name or line number
  encoding: null # the text encoding, such as utf-8, cp1252 or cp1250
  separator: null # the separator between cells: comma, semicolon, tab, bar or space
  decimal: null # the decimal mark: point or comma
  dates: null # the format of dates: dmy or mdy; for plain numbers: ymd (20270315), serial (a spreadsheet's day count), weeks (an ISO week number), or none (not a date, but a time since the plan's start)
  start: null # the date and time at which the plan starts, such as 2027-03-15T06:00
  unit: null # the time unit of plain numbers and of the results: seconds, minutes, hours or days
  due_time: null # the time of day for a due date that has none, such as 16:00; null: the end of that day
  blank: null # what a blank processing time means: skip (the job skips the machine)
  zero: null # what a processing time of 0 means: turn (the default: the job still waits its turn at the machine) or skip

hydra:
  job:
    name: htga
    chdir: false
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}_sweep
    subdir: ${htga_run_name:}
