"""A client of Locus, the service that says where facilities should go and proves its answer.

    result = locus.Client().solve("p-median", demand=towns, count=5)
    result.to_frame()

It needs nothing but the standard library. pandas and GeoPandas are used if their frames are.
"""
from .client import Client, Job, Study
from .errors import Fault, InvalidProblem, JobFailed, LocusError, Refused, Unreachable
from .results import Evaluation, Result
from .tables import Table

__all__ = [
    "Client", "Evaluation", "Fault", "InvalidProblem", "Job", "JobFailed", "LocusError", "Refused", "Result", "Study",
    "Table", "Unreachable",
]
