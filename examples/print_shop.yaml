# The shop for print_shop.csv: two unequal presses, drying times and one Saturday of overtime.
machines: [Plates, Press, Varnish, Cut]
parallel: {Press: [Big press, Small press]} # each has its own column of times
allowed: {Press: Presses} # this column restricts some jobs to one press
lags: {Press: Drying, Varnish: 30 min} # drying needs no machine, and goes on overnight
min_run: {Press: 1 h, Varnish: all} # no short start before closing; varnishing never pauses
setups:
  Press: # washing up between inks, from the row's ink to the column's
    black: {process: 40, red: 35}
    process: {black: 15, red: 25}
    red: {black: 15, process: 30}
set_for: {Big press: process, Small press: red}
shifts:
  Mon-Fri: [06:00-14:00]
  2027-03-20: [06:00-12:00]
read: {unit: minutes, family: Ink}
