"""Taillard's 120 permutation flow shop benchmarks, made by his random number generator.

Sizes and seeds are from E. Taillard, "Benchmarks for basic scheduling problems", European Journal
of Operational Research 64 (1993).

The best known makespans are those of permutation schedules, by Taillard and later authors. The
values of ta081 and ta085 to ta088 are from Olivier Brunner's tables (doi:10.5281/zenodo.16328984),
with records by Gmys (2022) and by Alejandro-Soto, Segura and Trejo-Sanchez (2026). We know those of
ta085 and ta087 (6277 and 6221) only at second hand: we have seen no sequences that reach them, and
the best that we have seen give 6285 and 6223.
"""

import numpy as np
from numpy.typing import NDArray

# The constants of his linear congruential generator.
MULTIPLIER = 16807
MODULUS = 2**31 - 1
LONGEST_TIME = 99
# The longest setup time in each of the four sets with sequence-dependent setups.
LONGEST_SETUPS = {"sdst10": 9, "sdst50": 49, "sdst100": 99, "sdst125": 124}

# The sizes as (jobs, machines). There are ten instances of each.
SIZES = (
    (20, 5),
    (20, 10),
    (20, 20),
    (50, 5),
    (50, 10),
    (50, 20),
    (100, 5),
    (100, 10),
    (100, 20),
    (200, 10),
    (200, 20),
    (500, 20),
)

# fmt: off
SEEDS = (
    873654221, 379008056, 1866992158, 216771124, 495070989,
    402959317, 1369363414, 2021925980, 573109518, 88325120,
    587595453, 1401007982, 873136276, 268827376, 1634173168,
    691823909, 73807235, 1273398721, 2065119309, 1672900551,
    479340445, 268827376, 1958948863, 918272953, 555010963,
    2010851491, 1519833303, 1748670931, 1923497586, 1829909967,
    1328042058, 200382020, 496319842, 1203030903, 1730708564,
    450926852, 1303135678, 1273398721, 587288402, 248421594,
    1958948863, 575633267, 655816003, 1977864101, 93805469,
    1803345551, 49612559, 1899802599, 2013025619, 578962478,
    1539989115, 691823909, 655816003, 1315102446, 1949668355,
    1923497586, 1805594913, 1861070898, 715643788, 464843328,
    896678084, 1179439976, 1122278347, 416756875, 267829958,
    1835213917, 1328833962, 1418570761, 161033112, 304212574,
    1539989115, 655816003, 960914243, 1915696806, 2013025619,
    1168140026, 1923497586, 167698528, 1528387973, 993794175,
    450926852, 1462772409, 1021685265, 83696007, 508154254,
    1861070898, 26482542, 444956424, 2115448041, 118254244,
    471503978, 1215892992, 135346136, 1602504050, 160037322,
    551454346, 519485142, 383947510, 1968171878, 540872513,
    2013025619, 475051709, 914834335, 810642687, 1019331795,
    2056065863, 1342855162, 1325809384, 1988803007, 765656702,
    1368624604, 450181436, 1927888393, 1759567256, 606425239,
    19268348, 1298201670, 2041736264, 379756761, 28837162,
)
BEST_KNOWN_MAKESPANS = (
    1278, 1359, 1081, 1293, 1235, 1195, 1234, 1206, 1230, 1108,
    1582, 1659, 1496, 1377, 1419, 1397, 1484, 1538, 1593, 1591,
    2297, 2099, 2326, 2223, 2291, 2226, 2273, 2200, 2237, 2178,
    2724, 2834, 2621, 2751, 2863, 2829, 2725, 2683, 2552, 2782,
    2991, 2867, 2839, 3063, 2976, 3006, 3093, 3037, 2897, 3065,
    3846, 3699, 3640, 3719, 3610, 3679, 3704, 3691, 3741, 3755,
    5493, 5268, 5175, 5014, 5250, 5135, 5246, 5094, 5448, 5322,
    5770, 5349, 5676, 5781, 5467, 5303, 5595, 5617, 5871, 5845,
    6171, 6183, 6252, 6254, 6277, 6329, 6221, 6357, 6246, 6404,
    10862, 10480, 10922, 10889, 10524, 10329, 10854, 10730, 10438, 10675,
    11158, 11160, 11281, 11275, 11259, 11176, 11337, 11301, 11146, 11284,
    26040, 26500, 26371, 26456, 26334, 26469, 26389, 26560, 26005, 26457,
)
# fmt: on


def taillard_times(number: int) -> NDArray[np.int64]:
    """Return the processing times of one of Taillard's instances, by [job, machine].

    Args:
        number: The number of the instance, from 1 to 120.
    """
    jobs, machines = SIZES[(number - 1) // 10]
    states = _next_states(SEEDS[number - 1], jobs * machines)
    return _uniform_integers(states, LONGEST_TIME).reshape(machines, jobs).T


def ruiz_setups(number: int, longest: int) -> NDArray[np.uint8]:
    """Return the setup times of Ruiz, Maroto and Alcaraz (2005), by [job before, job, machine].

    Args:
        number: The number of Taillard's instance, from 1 to 120.
        longest: The longest setup time to draw. The shortest is 1.
    """
    jobs, machines = SIZES[(number - 1) // 10]
    setups = np.zeros((jobs, jobs, machines), np.uint8)
    off_diagonal = ~np.eye(jobs, dtype=bool)
    seed = SEEDS[number - 1]
    for machine in range(machines):
        states = _next_states(seed, jobs * (jobs - 1))
        setups[off_diagonal, machine] = _uniform_integers(states, longest)
        seed = int(states[-1])
    return setups


def _next_states(seed: int, count: int) -> NDArray[np.int64]:
    """Return the generator's next states. Each round doubles their number by jumping ahead."""
    states = np.array([seed * MULTIPLIER % MODULUS], np.int64)
    while len(states) < count:
        leap = pow(MULTIPLIER, len(states), MODULUS)
        states = np.append(states, states * leap % MODULUS)
    return states[:count]


def _uniform_integers(states: NDArray[np.int64], largest: int) -> NDArray[np.int64]:
    """Map the generator's states to integers from 1 to ``largest``."""
    return 1 + (states / MODULUS * largest).astype(np.int64)
