"""Changes to generated problems, which make the kinds on which Locus is slowest."""
import random

from models import Json

SEED = 1


def exponential_decay(problem: Json) -> None:
    problem["attraction"].update(decay="exponential", decay_rate=0.3)


def variable_spending(problem: Json) -> None:
    problem["attraction"]["decay_rate"] = 1.5
    problem["spending"] = {"model": "exponential", "rate": 0.5}
    problem["demand"]["weight_max"] = [2 * weight for weight in problem["demand"]["weight"]]


def trimmed_in_norm_3(problem: Json) -> None:
    tenth = len(problem["points"]["x"]) // 10
    problem["norm"] = 3
    problem["objective"] = {"kind": "trimmed-mean", "drop_farthest": tenth, "drop_nearest": tenth}


def random_signs(problem: Json) -> None:
    rng = random.Random(SEED)
    problem["objective"] = {"kind": "custom", "lambda": [rng.uniform(-1, 1) for _ in problem["points"]["x"]]}
