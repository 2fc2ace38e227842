"""The objectives of generated instances in NumPy, for the peers."""
from typing import Any

import numpy as np

Json = dict[str, Any]
Array = Any
# A new facility: x, y and quality.
Plan = Array


class Market:
    """Fixed spending and inverse-square attraction."""

    def __init__(self, problem: Json) -> None:
        self.problem = problem
        self.rows = {k: np.array(v) for k, v in problem["demand"].items()}
        self.weight = self.rows["weight"]
        self.floor = self.rows["min_distance"] ** 2
        self.perception = self.rows.get("perception", 1)
        attraction = problem.get("attraction", {})
        self.axis = attraction.get("axis_weights", [1, 1])
        floor = self.floor * attraction.get("floor", True)
        self.own, self.rival = np.zeros((2, len(self.weight)))
        self.stores, self.reach = [], []
        for f in problem["facilities"]:
            reach = 1 / np.maximum(self.squared([f["x"], f["y"]]), floor)
            pull = np.array(f.get("perceived_quality", f["quality"])) * reach
            if f["chain"] == problem["chain"]:
                self.own += pull
                self.stores.append(f)
                self.reach.append(reach)
            else:
                self.rival += pull

    def squared(self, plan: Plan) -> Array:
        dx, dy = self.rows["x"] - plan[0], self.rows["y"] - plan[1]
        return self.axis[0] * dx * dx + self.axis[1] * dy * dy

    def bounds(self, entrant: str = "new_facility") -> list[Any]:
        e = self.problem[entrant]
        quality = e["quality"]["min"], e["quality"]["max"]
        return [*zip(*e["region"]["box"]), quality]

    def design(self, quality: float, entrant: str = "new_facility") -> Any:
        cost = self.problem[entrant]["quality_cost"]
        return np.exp(cost["shift"]) * np.expm1(quality / cost["scale"])

    def open(self, plan: Plan, entrant: str = "new_facility") -> Any:
        """Returns the attraction and the cost, which is huge on a rim."""
        squared = self.squared(plan)
        prefix = "follower_" if entrant == "follower" else ""
        offset = self.rows[prefix + "cost_offset"]
        cost = float(np.sum(self.weight / (squared + offset)))
        cost += self.design(plan[2], entrant)
        cost += self.problem[entrant].get("operating_cost", 0) * plan[2]
        cost += 1e9 * bool(np.any(squared < self.floor))
        return self.perception * plan[2] / np.maximum(squared, 1e-300), cost

    def sales(self, own: Array, rival: Array) -> float:
        return float(self.weight @ (own / (own + rival)))

    def margin(self, entrant: str = "new_facility") -> float:
        return float(self.problem[entrant]["margin"])

    def profit(self, plan: Plan, reply: Array = 0) -> float:
        pull, cost = self.open(plan)
        sales = self.sales(self.own + pull, self.rival + reply)
        return self.margin() * sales - float(cost)

    def follower_profit(self, plan: Plan, leader: Array) -> float:
        pull, cost = self.open(plan, "follower")
        sales = self.sales(self.rival + pull, self.own + leader)
        return self.margin("follower") * sales - float(cost)

    def franchise(self, plan: Plan) -> tuple[float, float]:
        pull, cost = self.open(plan)
        if cost >= 1e9:
            return 0, -cost
        alone = self.sales(pull, self.own + self.rival)
        chain = self.sales(self.own + pull, self.rival)
        return chain, self.margin() * alone - cost

    def expansion(self, x: Array) -> float:
        """Takes a plan, and for each store a quality.

        A quality below the least closes the store, and one above the
        most keeps it as it is.
        """
        least, most = self.bounds()[2]
        own, cost = self.open(x) if x[2] >= least else (0, 0)
        for f, reach, quality in zip(self.stores, self.reach, x[3:]):
            now = f["quality"]
            quality = now if quality > most else quality
            if quality < least:
                cost += f["closing_cost"]
                continue
            own = own + quality * reach
            cost += f["fixed_cost"] + f["operating_cost"] * quality
            change = self.design(now + abs(quality - now)) - self.design(now)
            if quality != now:
                divisor = f["downgrade_divisor"] if quality < now else 1
                cost += f["change_cost"] + change / divisor
        if cost > self.problem["budget"]:
            return -1e6 - float(cost)
        return self.margin() * self.sales(own, self.rival) - float(cost)


def hypervolume(points: list[Any], reference: list[float]) -> float:
    area, top = 0.0, reference[1]
    for first, second in sorted(points, reverse=True):
        if first > reference[0] and second > top:
            area, top = area + (first - reference[0]) * (second - top), second
    return area
