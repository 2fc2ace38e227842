"""The objectives of generated instances in NumPy, for the peers."""
from typing import Any

import numpy as np

Json = dict[str, Any]
Array = Any
# A new facility: x, y and quality.
Plan = Array

# The peers take no constraints, so a forbidden plan gets a penalty far above any profit.
TOO_NEAR_PENALTY = 1e9
OVER_BUDGET_PENALTY = 1e6
# Keeps the attraction of a facility that stands on a row finite.
LEAST_SQUARED_DISTANCE = 1e-300


class Market:
    """Fixed or exponential spending, under either decay.

    An entrant is the name of the problem's member that describes a new facility: new_facility or follower.
    """

    def __init__(self, problem: Json) -> None:
        self.problem = problem
        self.rows = {name: np.array(column) for name, column in problem["demand"].items()}
        self.weight = self.rows["weight"]
        # The least squared distance from each row to a new facility.
        self.floor = self.rows["min_distance"] ** 2
        self.perception = self.rows.get("perception", 1)
        attraction = problem.get("attraction", {})
        self.axis = attraction.get("axis_weights", [1, 1])
        self.exponential = attraction.get("decay") == "exponential"
        self.rate = attraction.get("decay_rate", 2)
        self.spending_rate = problem.get("spending", {}).get("rate")
        store_floor = self.floor if attraction.get("floor", True) else 0

        # Each row's attraction by the chain's stores, and by its rivals'.
        self.own = np.zeros(len(self.weight))
        self.rival = np.zeros(len(self.weight))
        # The chain's stores, and the attraction that a unit of each one's quality has.
        self.stores = []
        self.reach = []
        for store in problem["facilities"]:
            reach = 1 / self.decay(np.maximum(self.squared([store["x"], store["y"]]), store_floor))
            pull = np.array(store.get("perceived_quality", store["quality"])) * reach
            if store["chain"] == problem["chain"]:
                self.own += pull
                self.stores.append(store)
                self.reach.append(reach)
            else:
                self.rival += pull

    def squared(self, plan: Plan) -> Array:
        """Returns each row's squared distance from a plan's place."""
        dx = self.rows["x"] - plan[0]
        dy = self.rows["y"] - plan[1]
        return self.axis[0] * dx * dx + self.axis[1] * dy * dy

    def decay(self, squared: Array) -> Array:
        if self.exponential:
            return np.exp(self.rate * np.sqrt(squared))
        return squared if self.rate == 2 else squared ** (self.rate / 2)

    def bounds(self, entrant: str = "new_facility") -> list[Any]:
        """Returns the ranges of a plan's x, y and quality."""
        low, high = self.problem[entrant]["region"]["box"]
        quality = self.problem[entrant]["quality"]
        return [*zip(low, high), (quality["min"], quality["max"])]

    def design(self, quality: float, entrant: str = "new_facility") -> Any:
        """Returns the cost of a quality, exp(shift)·(exp(quality/scale) − 1)."""
        cost = self.problem[entrant]["quality_cost"]
        return np.exp(cost["shift"]) * np.expm1(quality / cost["scale"])

    def open(self, plan: Plan, entrant: str = "new_facility") -> Any:
        """Returns a new facility's attraction of each row, and its cost with any penalty."""
        quality = plan[2]
        squared = self.squared(plan)
        offset = self.rows["follower_cost_offset" if entrant == "follower" else "cost_offset"]
        cost = float(np.sum(self.weight / (squared + offset)))
        cost += self.design(quality, entrant)
        cost += self.problem[entrant].get("operating_cost", 0) * quality
        if np.any(squared < self.floor):
            cost += TOO_NEAR_PENALTY
        pull = self.perception * quality / self.decay(np.maximum(squared, LEAST_SQUARED_DISTANCE))
        return pull, cost

    def sales(self, own: Array, rival: Array) -> float:
        total = own + rival
        if self.spending_rate is None:
            return float(self.weight @ (own / total))
        return float(self.rows["weight_max"] @ (-np.expm1(-self.spending_rate * total) * own / total))

    def margin(self, entrant: str = "new_facility") -> float:
        return float(self.problem[entrant]["margin"])

    def profit(self, plan: Plan, reply: Array = 0) -> float:
        """Returns the chain's profit, given the attraction of the follower's reply."""
        pull, cost = self.open(plan)
        sales = self.sales(self.own + pull, self.rival + reply)
        return self.margin() * sales - float(cost)

    def follower_profit(self, plan: Plan, leader: Array) -> float:
        """Returns the follower's profit, given the attraction of the leader's new facility."""
        pull, cost = self.open(plan, "follower")
        sales = self.sales(self.rival + pull, self.own + leader)
        return self.margin("follower") * sales - float(cost)

    def franchise(self, plan: Plan) -> tuple[float, float]:
        """Returns the chain's demand and the franchisee's profit."""
        pull, cost = self.open(plan)
        if cost >= TOO_NEAR_PENALTY:
            return 0, -cost
        alone = self.sales(pull, self.own + self.rival)
        chain = self.sales(self.own + pull, self.rival)
        return chain, self.margin() * alone - cost

    def expansion(self, x: Array) -> float:
        """Returns the chain's profit, given a plan followed by a quality for each store.

        A quality below the least closes the store, and one above the most keeps it as it is.
        """
        plan = x[:3]
        qualities = x[3:]
        least, most = self.bounds()[2]
        own, cost = self.open(plan) if plan[2] >= least else (0, 0)
        for store, reach, quality in zip(self.stores, self.reach, qualities):
            present = store["quality"]
            if quality > most:
                quality = present
            if quality < least:
                cost += store["closing_cost"]
                continue
            own = own + quality * reach
            cost += store["fixed_cost"] + store["operating_cost"] * quality
            change = self.design(present + abs(quality - present)) - self.design(present)
            if quality != present:
                divisor = store["downgrade_divisor"] if quality < present else 1
                cost += store["change_cost"] + change / divisor
        if cost > self.problem["budget"]:
            return -OVER_BUDGET_PENALTY - float(cost)
        return self.margin() * self.sales(own, self.rival) - float(cost)


def hypervolume(points: list[Any], reference: list[float]) -> float:
    """Returns the area above the reference that the points dominate, as a sum of horizontal strips."""
    area = 0.0
    top = reference[1]
    for first, second in sorted(points, reverse=True):
        if first > reference[0] and second > top:
            area += (first - reference[0]) * (second - top)
            top = second
    return area
