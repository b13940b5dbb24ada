"""A small shop with named and unrelated machines, lags, minimum runs and initial setups."""

from pathlib import Path

import numpy as np

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.readers.shop.problem import read_problem

JOBS = """Job,Ink,Big press,=Small,Drying,Pack
Flyer,red,40,-,60,10
Card,blue,70,90,0,20
"""
SHOP = {
    "parallel": {"Press": ["Big press", "=Small"]},
    "lags": {"Press": "Drying", "Pack": 30},
    "min_run": {"Press": 20, "Pack": "all"},
    "setups": {"Press": 15},
    "set_for": {"Press": "red"},
    "shifts": {"Mon-Fri": ["06:00-14:00"], "2027-03-20": ["06:00-12:00"], "2027-03-22": []},
}
READ = {"unit": "minutes", "family": "Ink", "start": "2027-03-19T06:00"}


def print_shop_plan():
    """Return the plan in which Flyer goes first. Card then ends sooner on its slower press."""
    Path("print.csv").write_text(JOBS)
    return decoder_for(read_problem("print.csv", READ, SHOP)).plan(np.arange(2))
