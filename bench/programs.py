"""The textbook integer programs for a choice among sites, solved by SciPy's HiGHS. Each returns its optimum."""
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from models import Array, Json

# This is Locus's default gap.
GAP = 1e-6


def distances(problem: Json) -> Array:
    """Returns those from each row to each candidate."""
    def places(name: str) -> Array:
        return np.column_stack([problem[name]["x"], problem[name]["y"]])

    return np.asarray(cdist(places("demand"), places("candidates")))


def minimise(costs: Array, sites: int, constraints: list[LinearConstraint]) -> float:
    """All variables are from 0 to 1. The first are the sites, which are whole."""
    whole = np.zeros(len(costs))
    whole[:sites] = 1
    solved = milp(costs, integrality=whole, bounds=Bounds(0, 1), constraints=constraints, options={"mip_rel_gap": GAP})
    return float(solved.fun)


def at_most(count: int, sites: int, variables: int) -> LinearConstraint:
    ones = np.zeros(variables)
    ones[:sites] = 1
    return LinearConstraint(ones, ub=count)


def median(problem: Json, _solution: Json) -> float:
    """After the sites come the pairs, row by row. Each row takes one pair, and only of an open site."""
    paid = distances(problem) * np.array(problem["demand"]["weight"])[:, None]
    rows, sites = paid.shape
    pair = np.arange(paid.size)
    variables = sites + paid.size
    ones = np.ones(paid.size)
    of_row = sparse.coo_array((ones, (pair // sites, sites + pair)), (rows, variables))
    itself = sparse.coo_array((ones, (pair, sites + pair)), (paid.size, variables))
    its_site = sparse.coo_array((ones, (pair, pair % sites)), (paid.size, variables))
    constraints = [
        LinearConstraint(of_row, 1, 1),
        LinearConstraint(itself - its_site, ub=0),
        at_most(problem["count"], sites, variables),
    ]
    return minimise(np.concatenate([np.zeros(sites), paid.ravel()]), sites, constraints)


def fewest_within(lengths: Array, radius: float) -> float:
    sites = lengths.shape[1]
    covers = sparse.csr_array(lengths <= radius).astype(float)
    return minimise(np.ones(sites), sites, [LinearConstraint(covers, lb=1)])


def fewest_covering(problem: Json, _solution: Json) -> float:
    return fewest_within(distances(problem), problem["radius"])


def center(problem: Json, _solution: Json) -> float:
    """Bisects the distances for the least at which a cover is within the count."""
    lengths = distances(problem)
    radii = np.unique(lengths[lengths >= lengths.min(axis=1).max()])
    low = 0
    high = len(radii) - 1
    while low < high:
        middle = (low + high) // 2
        if round(fewest_within(lengths, radii[middle])) <= problem["count"]:
            high = middle
        else:
            low = middle + 1
    return float(radii[low])


def most_covered(problem: Json, _solution: Json) -> float:
    """After the sites come the rows. A row counts no more than the open sites that cover it."""
    covers = sparse.csr_array(distances(problem) <= problem["radius"]).astype(float)
    rows, sites = covers.shape
    constraints = [
        LinearConstraint(sparse.hstack([-covers, sparse.identity(rows)]), ub=0),
        at_most(problem["count"], sites, sites + rows),
    ]
    return -minimise(np.concatenate([np.zeros(sites), -np.array(problem["demand"]["weight"])]), sites, constraints)
