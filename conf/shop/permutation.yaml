# Jobs may wait between machines for as long as it takes.
flow: buffered # or blocking, no_wait
setups: null # a time or a table's file, for all machines or by machine: {Paint: colours.csv, Saw: 10}
parallel: null # the machines at each stage that has several: {Weld: 2}
shifts: null # the hours of work: {Mon-Fri: [06:00-14:00, 14:00-22:00]}; null: round the clock
machine_shifts: null # by machine, in place of the shop's: {Pack: {Mon-Fri: [08:00-16:00]}, Oven: always}
holidays: null # days on which no shift begins: [2027-03-26]
down: null # by machine, periods without work: {Saw: [[2027-03-16T08:00, 2027-03-16T12:00]]}
machines: null # the machines in order; no other column is then taken for one
read: null # read.* settings for this shop's tables
