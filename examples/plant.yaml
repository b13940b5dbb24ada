# The shop for orders.csv: a hybrid flow shop with setup times and calendars.
machines: [Saw, Laser, Bend, Weld, Paint, Pack]
parallel: {Weld: 2}
setups: {Paint: colours.csv, Saw: 5}
shifts:
  Mon-Fri: [06:00-14:00, 14:00-22:00]
  Sat: [06:00-12:00]
machine_shifts:
  Laser: always
  Pack: {Mon-Fri: [08:00-18:00]}
holidays: [2027-03-26]
read: {unit: minutes, family: Colour}
