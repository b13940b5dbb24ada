# Buffers are unlimited, so a job may wait between machines for any length of time.
flow: buffered # how jobs pass between machines: buffered, blocking or no_wait
setups: null # a setup time or the file of a setup matrix or list, for all machines or per machine: {Paint: colours.csv, Saw: 10}
set_for: null # the family that a machine is set up for at the start: {Paint: red}
parallel: null # the number or the names of the machines at each stage that has several: {Weld: 2, Press: [Big press, Small press]}
allowed: null # the heading of a column that lists the machines which each job may use: {Press: Presses}
lags: null # the least time between a job's end at a stage and its next start, or the heading of a column of such times: {Oven: 30 min, Press: Drying}
min_run: null # how long a machine must stay open for an operation to start; all: it never pauses: {Press: 1 h, Oven: all}
shifts: null # the working hours, by weekday or date: {Mon-Fri: [06:00-14:00, 14:00-22:00], 2027-03-20: [06:00-12:00]}; null: always open
machine_shifts: null # the working hours of machines that differ from shop.shifts: {Pack: {Mon-Fri: [08:00-16:00]}, Oven: always}
holidays: null # the days on which no shift begins: [2027-03-26]
down: null # the periods of downtime, per machine: {Saw: [[2027-03-16T08:00, 2027-03-16T12:00]]}
machines: null # the machines in the order of the route; no other column is then read as a machine
read: null # the read.* settings for this shop's tables
