"""Orders of jobs that a user wrote down."""

import csv
from pathlib import Path

from htga_deap.flowshop.instance import Instance
from htga_deap.readers.decoding import decode
from htga_deap.readers.source import read_bytes


def read_sequences(path: Path, instance: Instance) -> list[list[str]]:
    """An order a line, or a single order with a job a line, or the orders of a front.csv."""
    lines = [line.strip() for line in decode(read_bytes(path), None)[0].split("\n") if line.strip()]
    if lines and lines[0].endswith(",sequence"):
        lines = [row[-1].removeprefix("'") for row in csv.reader(lines[1:])]
    if sum(line in instance.jobs for line in lines) > len(lines) / 2:
        return [lines]
    return [split_sequence(line, instance) for line in lines]


def split_sequence(text: str, instance: Instance) -> list[str]:
    """Split at whichever of the usual separators gives most of the instance's jobs."""
    jobs = set(instance.jobs)
    readings = [
        next(csv.reader([text.replace("\n", mark)], delimiter=mark, skipinitialspace=True), [])
        for mark in ",|;\t "
    ]
    names = [[name.strip() for name in reading if name.strip()] for reading in readings]
    return max(names, key=lambda reading: len(jobs.intersection(reading)))
