"""Flowtime against tardiness in the three-stage assembly flowshop."""

from afs.generator import SIZES, generate, instance_names, named
from afs.instance import Instance
from afs.result import Result
from afs.timetable import Schedule, evaluate, schedule

__version__ = "0.1.0"

__all__ = [
    "SIZES",
    "Instance",
    "Result",
    "Schedule",
    "evaluate",
    "generate",
    "instance_names",
    "named",
    "schedule",
]
