# Jobs may wait between machines for as long as it takes.
flow: buffered # or blocking, no_wait
setups: null # a time or a table's file, for all machines or by machine: {Paint: colours.csv, Saw: 10}
machines: null # the machines in order; no other column is then taken for one
read: null # read.* settings for this shop's tables
