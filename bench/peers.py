"""General tools on the same problems. Each returns the value it reaches."""
import random
import re
from collections.abc import Callable
from typing import Any

import cvxopt
import numpy as np
from deap import algorithms, base, tools
from scipy.optimize import differential_evolution, minimize
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from scipy.special import log_softmax, xlogy

from models import Array, Json, Market, hypervolume

# A peer takes the problem and Locus's solution.
Peer = Callable[[Json, Json], float]

SEED = 1
# Differential evolution stops at this relative spread of its population, which is Locus's default gap.
TOLERANCE = 1e-6
# The effort of each of two nested searches, whose evaluations multiply.
SHORT_SEARCH = {"maxiter": 12, "popsize": 6, "polish": False}

# The settings of NSGA-II.
POPULATION = 200
GENERATIONS = 100
CROSSOVER_PROBABILITY = 0.7
MUTATION_PROBABILITY = 0.3
GENE_MUTATION_PROBABILITY = 0.4
DISTRIBUTION_INDEX = 20


def maximise(f: Callable[[Array], float], bounds: Any, **effort: Any) -> tuple[Array, float]:
    """Returns the best point that differential evolution finds, and its value."""
    found = differential_evolution(lambda x: -f(x), bounds, seed=SEED, tol=TOLERANCE, **effort)
    return found.x, -float(found.fun)


def huff(problem: Json, _solution: Json) -> float:
    market = Market(problem)
    _, profit = maximise(market.profit, market.bounds())
    return profit


def leader_follower(problem: Json, _solution: Json) -> float:
    """Nests two short searches, and then solves the last reply in full."""
    market = Market(problem)

    def after_reply(plan: Array, **effort: Any) -> float:
        pull, _ = market.open(plan)
        reply, _ = maximise(lambda x: market.follower_profit(x, pull), market.bounds("follower"), **effort)
        reply_pull, _ = market.open(reply, "follower")
        return market.profit(plan, reply_pull)

    plan, _ = maximise(lambda x: after_reply(x, **SHORT_SEARCH), market.bounds(), **SHORT_SEARCH)
    return after_reply(plan)


def expansion(problem: Json, _solution: Json) -> float:
    market = Market(problem)
    *place, (least, most) = market.bounds()
    # The ranges reach past the qualities, to the values that stand for closing a store and for keeping it as it is.
    closed = least - 1
    unchanged = most + 2
    stores = [(closed, unchanged)] * len(market.stores)
    _, profit = maximise(market.expansion, [*place, (closed, most), *stores])
    return profit


def capture(problem: Json, _solution: Json) -> float:
    """Adds the best candidate until the count is reached, and then swaps sites for as long as one gains."""
    def places(name: str) -> Array:
        return np.column_stack([problem[name]["x"], problem[name]["y"]])

    demand = places("demand")
    nearest, _ = cKDTree(demand).query(demand, 2)
    spread = nearest[:, 1:] / 2

    def attraction(name: str) -> Array:
        return np.array(problem[name]["quality"]) / (cdist(demand, places(name), "sqeuclidean") + spread**2)

    present = attraction("facilities")
    offered = attraction("candidates")
    own = present[:, np.array(problem["facilities"]["chain"]) == problem["chain"]].sum(axis=1, keepdims=True)
    total = present.sum(axis=1, keepdims=True)
    weight = np.array(problem["demand"]["weight"])

    def with_best(sites: list[int]) -> tuple[list[int], float]:
        pull = offered + offered[:, sites].sum(axis=1, keepdims=True)
        values = weight @ ((own + pull) / (total + pull))
        values[sites] = -np.inf
        return [*sites, int(values.argmax())], float(values.max())

    chosen: list[int] = []
    for _ in range(problem["count"]):
        chosen, value = with_best(chosen)
    unchanged = 0
    while unchanged < len(chosen):
        dropped = chosen[0]
        chosen, value = with_best(chosen[1:])
        unchanged = unchanged + 1 if chosen[-1] == dropped else 0
    return value


def calibration(problem: Json, _solution: Json) -> float:
    """Minimises the deviance under each decay, with finite differences. It gives no errors and no forecasts."""
    demand, stores, flows = problem["demand"], problem["facilities"], problem["flows"]
    distance = cdist(np.c_[demand["x"], demand["y"]], np.c_[stores["x"], stores["y"]]).clip(problem["min_distance"])
    row_of = {name: row for row, name in enumerate(demand["name"])}
    store_of = {name: store for store, name in enumerate(stores["name"])}
    counts = np.zeros_like(distance)
    for origin, destination, count in zip(flows["origin"], flows["destination"], flows["count"]):
        counts[row_of[origin], store_of[destination]] = count
    saturated = xlogy(counts, counts / counts.sum(1, keepdims=True)).sum()

    def deviance(x: Array, separation: Array) -> float:
        log_shares = log_softmax(x[1] * np.log(stores["quality"]) - x[0] * separation, axis=1)
        return float(2 * (saturated - (counts * log_shares).sum()))

    return float(min(minimize(deviance, [1, 1], (separation,)).fun for separation in (distance, np.log(distance))))


class Fitness(base.Fitness):
    weights = (1.0, 1.0)


class Member(list[float]):
    def __init__(self, genes: Any = ()) -> None:
        super().__init__(genes)
        self.fitness = Fitness()


def franchise(problem: Json, solution: Json) -> float:
    """Runs NSGA-II, and returns its front's hypervolume above Locus's reference point."""
    random.seed(SEED)
    market = Market(problem)
    low, up = zip(*market.bounds())
    limits = {"low": low, "up": up, "eta": DISTRIBUTION_INDEX}
    toolbox = base.Toolbox()
    toolbox.register("evaluate", market.franchise)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **limits)
    toolbox.register("mutate", tools.mutPolynomialBounded, indpb=GENE_MUTATION_PROBABILITY, **limits)
    toolbox.register("select", tools.selNSGA2, nd="log")
    members = [Member(map(random.uniform, low, up)) for _ in range(POPULATION)]
    members, _log = algorithms.eaMuPlusLambda(
        members,
        toolbox,
        mu=POPULATION,
        lambda_=POPULATION,
        cxpb=CROSSOVER_PROBABILITY,
        mutpb=MUTATION_PROBABILITY,
        ngen=GENERATIONS,
        verbose=False,
    )
    points = [member.fitness.values for member in members]
    return hypervolume(points, solution["reference"])


def centrum(problem: Json, _solution: Json) -> float:
    """Solves the cone program: min k·t + Σ r, with |x − a| ≤ t + r and r ≥ 0 for each point a.

    CVXOPT asks that h − G·v lie in the cones. Here v is x, y, t and each r, and G's entries are all −1.
    """
    x_column, y_column, t_column, first_r_column = range(4)
    cone_rows = 3
    xs = problem["points"]["x"]
    ys = problem["points"]["y"]
    n = len(xs)
    # The first n rows say that r ≥ 0. Then each point has the cone (t + r, x − a).
    entries = [(i, first_r_column + i) for i in range(n)]
    h = [0.0] * n
    for i, (x, y) in enumerate(zip(xs, ys)):
        row = n + cone_rows * i
        entries += [(row, t_column), (row, first_r_column + i), (row + 1, x_column), (row + 2, y_column)]
        h += [0.0, -x, -y]
    rows, columns = zip(*entries)
    costs = [0.0, 0.0, problem["objective"]["k"]] + [1.0] * n
    solved = cvxopt.solvers.conelp(
        c=cvxopt.matrix(costs),
        G=cvxopt.spmatrix(-1.0, rows, columns),
        h=cvxopt.matrix(h),
        dims={"l": n, "q": [cone_rows] * n, "s": []},
        kktsolver="chol",
        options={"show_progress": False},
    )
    return float(solved["primal objective"])


def ordered(problem: Json, _solution: Json) -> float:
    """Minimises a trimmed mean or a custom λ on the unit square."""
    xs = np.array(problem["points"]["x"])
    ys = np.array(problem["points"]["y"])
    norm = problem.get("norm", 2)
    objective = problem["objective"]
    weights = np.array(objective.get("lambda", np.ones(len(xs))), float)
    weights[:objective.get("drop_farthest", 0)] = 0
    weights[len(xs) - objective.get("drop_nearest", 0):] = 0

    def value(x: Array) -> float:
        distances = (np.abs(xs - x[0]) ** norm + np.abs(ys - x[1]) ** norm) ** (1 / norm)
        return -float(weights @ np.sort(distances)[::-1])

    _, best = maximise(value, [(0, 1), (0, 1)])
    return -best


def rational(problem: Json, _solution: Json) -> float:
    """Minimises −Σ top/(1 + rate·distance²) on the unit square. The numbers come from the functions' text."""
    numbers = [re.findall(r"\d+\.?\d*", text) for text in problem["functions"]]
    top, _one, rate = np.array(numbers, float).T[:3]
    xs = np.array(problem["points"]["x"])
    ys = np.array(problem["points"]["y"])

    def value(x: Array) -> float:
        squared = (xs - x[0]) ** 2 + (ys - x[1]) ** 2
        return float(np.sum(top / (1 + rate * squared)))

    _, best = maximise(value, [(0, 1), (0, 1)])
    return -best


def manhattan(problem: Json, _solution: Json) -> float:
    """Sorts and scans each axis.

    With W(x) = Σ w and M(x) = Σ w·a over the points a up to x, the value at x is x·(2W(x) − W(∞)) + M(∞) − 2M(x).
    """
    attract = problem["attract"]
    repel = problem["repel"]
    signed = np.concatenate([attract["weight"], -repel["weight"]])
    total = 0.0
    for axis in "xy":
        coordinates = np.concatenate([attract[axis], repel[axis]])
        order = np.argsort(coordinates)
        at = coordinates[order]
        weight = signed[order]
        below = np.cumsum(weight)
        moment = np.cumsum(weight * at)
        total += np.min(at * (2 * below - below[-1]) + moment[-1] - 2 * moment)
    return total
