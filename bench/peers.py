"""General tools on the same problems. Each returns the value it reaches."""
import random
import re
from collections.abc import Callable
from typing import Any

import cvxopt
import numpy as np
from deap import algorithms, base, tools
from scipy.optimize import differential_evolution

from models import Array, Json, Market, hypervolume

Peer = Callable[[Json, Json], float]


def maximise(f: Callable[[Array], float], bounds: Any, **more: Any) -> Any:
    found = differential_evolution(
        lambda x: -f(x), bounds, seed=1, **{"tol": 1e-6, **more})
    return found.x, -found.fun


def huff(problem: Json, _: Json) -> float:
    market = Market(problem)
    return float(maximise(market.profit, market.bounds())[1])


def leader_follower(problem: Json, _: Json) -> float:
    """Nests two short searches, and then solves the last reply in full."""
    market = Market(problem)
    short = {"maxiter": 12, "popsize": 6, "polish": False}

    def after_reply(plan: Array, **effort: Any) -> float:
        pull = market.open(plan)[0]
        reply = maximise(lambda x: market.follower_profit(x, pull),
                         market.bounds("follower"), **effort)[0]
        return market.profit(plan, market.open(reply, "follower")[0])

    return after_reply(maximise(
        lambda x: after_reply(x, **short), market.bounds(), **short)[0])


def expansion(problem: Json, _: Json) -> float:
    market = Market(problem)
    *place, (least, most) = market.bounds()
    stores = [(least - 1, most + 2)] * len(market.stores)
    bounds = [*place, (least - 1, most), *stores]
    return float(maximise(market.expansion, bounds)[1])


class Fitness(base.Fitness):
    weights = (1.0, 1.0)


class Member(list[float]):
    def __init__(self, genes: Any = ()) -> None:
        super().__init__(genes)
        self.fitness = Fitness()


def franchise(problem: Json, solution: Json) -> float:
    """NSGA-II with 200 members for 100 generations."""
    random.seed(1)
    market, toolbox = Market(problem), base.Toolbox()
    low, up = zip(*market.bounds())
    limits = {"low": low, "up": up, "eta": 20}
    toolbox.register("evaluate", market.franchise)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **limits)
    toolbox.register("mutate", tools.mutPolynomialBounded, indpb=0.4, **limits)
    toolbox.register("select", tools.selNSGA2, nd="log")
    members = [Member(map(random.uniform, low, up)) for _ in range(200)]
    members = algorithms.eaMuPlusLambda(
        members, toolbox, 200, 200, 0.7, 0.3, 100, verbose=False)[0]
    points = [member.fitness.values for member in members]
    return hypervolume(points, solution["reference"])


def centrum(problem: Json, _: Json) -> float:
    """The cone program: min k·t + Σ r, with |x − a| ≤ t + r and r ≥ 0."""
    xs, ys = problem["points"]["x"], problem["points"]["y"]
    n = len(xs)
    cells, right = [(i, 3 + i) for i in range(n)], [0.0] * n
    for i, (x, y) in enumerate(zip(xs, ys)):
        row = n + 3 * i
        cells += [(row, 2), (row, 3 + i), (row + 1, 0), (row + 2, 1)]
        right += [0.0, -x, -y]
    costs = [0.0, 0.0, problem["objective"]["k"]] + [1.0] * n
    return float(cvxopt.solvers.conelp(
        cvxopt.matrix(costs), cvxopt.spmatrix(-1.0, *zip(*cells)),
        cvxopt.matrix(right), {"l": n, "q": [3] * n, "s": []},
        kktsolver="chol", options={"show_progress": False},
    )["primal objective"])


def rational(problem: Json, _: Json) -> float:
    numbers = [re.findall(r"\d+\.?\d*", f) for f in problem["functions"]]
    top, _one, rate = np.array(numbers, float).T[:3]
    xs, ys = np.array(problem["points"]["x"]), np.array(problem["points"]["y"])

    def value(x: Array) -> float:
        squared = (xs - x[0]) ** 2 + (ys - x[1]) ** 2
        return float(np.sum(top / (1 + rate * squared)))

    return -float(maximise(value, [(0, 1), (0, 1)])[1])


def manhattan(problem: Json, _: Json) -> float:
    """Sorts and scans each axis."""
    attract, repel, total = problem["attract"], problem["repel"], 0.0
    signed = np.concatenate([attract["weight"], -repel["weight"]])
    for axis in "xy":
        at = np.concatenate([attract[axis], repel[axis]])
        order = np.argsort(at)
        at, weight = at[order], signed[order]
        below, moment = np.cumsum(weight), np.cumsum(weight * at)
        total += np.min(at * (2 * below - below[-1]) + moment[-1] - 2 * moment)
    return total
