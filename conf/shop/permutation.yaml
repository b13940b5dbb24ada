# Buffers are unlimited, so a job may wait between machines for any length of time.
flow: buffered # how jobs pass between machines: buffered, blocking or no_wait
setups: null # a setup time or the file of a setup table, for all machines or per machine: {Paint: colours.csv, Saw: 10}
parallel: null # the number of machines at each stage that has several: {Weld: 2}
shifts: null # the working hours: {Mon-Fri: [06:00-14:00, 14:00-22:00]}; null: always open
machine_shifts: null # the working hours of machines that differ from shop.shifts: {Pack: {Mon-Fri: [08:00-16:00]}, Oven: always}
holidays: null # the days on which no shift begins: [2027-03-26]
down: null # the periods of downtime, per machine: {Saw: [[2027-03-16T08:00, 2027-03-16T12:00]]}
machines: null # the machines in the order of the route; no other column is then read as a machine
read: null # the read.* settings for this shop's tables
