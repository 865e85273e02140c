"""NEMtropy and bicm, each run by its best method for only as many steps as it needs."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import bicm
import NEMtropy
import numpy as np
from networks import Network, heavy_tailed
from numba.core.errors import NumbaError
from timing import best_time, capped

TARGET = 1e-6  # the relative error that counts as solved for a peer
_MOST_NEWTON_UNKNOWNS = 4000  # beyond this one dense step, which no timer can stop, takes minutes
_FAILURES = (TimeoutError, MemoryError, ArithmeticError, ValueError, NumbaError)
_METHODS = ("fixed-point", "quasinewton", "newton")


class Recipe(NamedTuple):
    form: str
    method: str
    guess: str


class Attempt(NamedTuple):
    seconds: float
    error: float
    label: str


def _recipes(model: str) -> list[Recipe]:
    """What to try, with the usual winner first, since its time then caps the others."""
    if model == "bicm":
        return [Recipe("bicm", method, "chung_lu") for method in _METHODS]
    if model == "crem":
        return [Recipe(f, m, "strengths") for m in _METHODS for f in ("crema", "crema-sparse")]
    plain = {"ubcm": "cm", "dbcm": "dcm", "uecm": "ecm", "decm": "decm"}[model]
    if model.endswith("bcm"):
        return [Recipe(f, m, "chung_lu") for f in (f"{plain}_exp", plain) for m in _METHODS]
    starts = [(f"{plain}_exp", g) for g in ("random", "uniform", "strengths")] + [(plain, "random")]
    return [Recipe(form, method, guess) for method in _METHODS[::-1] for form, guess in starts]


def fit_with_peer(kind: str, given: dict[str, np.ndarray], recipe: Recipe, steps: int) -> Any:
    """The peer's fit from sequences, without its own check of the error, which is quadratic."""
    options = {"method": recipe.method, "initial_guess": recipe.guess, "max_steps": steps}
    options |= {"tol": 1e-12, "eps": 1e-16}
    if recipe.guess == "random":
        np.random.seed(0)
    if kind == "bipartite":
        graph = bicm.BipartiteGraph(degree_sequences=tuple(given.values()))
        graph.solve_tool(print_error=False, **options)
        return graph
    joined = {
        f"{quantity}_sequence": np.concatenate(parts)
        for quantity in ("degree", "strength")
        if (parts := [values for name, values in given.items() if name.endswith(quantity)])
    }
    graph = (NEMtropy.UndirectedGraph if kind == "undirected" else NEMtropy.DirectedGraph)(**joined)
    graph._solution_error = lambda: None
    if recipe.form.startswith("crema"):
        first = "cm_exp" if kind == "undirected" else "dcm_exp"
        solve = getattr(graph, f"_solve_problem_crema_{kind}")
        solve(model=recipe.form, adjacency=first, initial_guess_adjacency="chung_lu", **options)
    else:
        graph._solve_problem(model=recipe.form, **options)
    return graph


def peer_error(graph: Any, kind: str, model: str, given: dict[str, np.ndarray]) -> float:
    """The largest relative error of the peer's fit, by dense sums over its distinct nodes."""
    names = {"uecm": "x y x y", "decm": "x b_out y b_in", "crem": "x b_out y b_in"}.get(
        model, "x x y y"
    )
    if kind == "undirected" and model != "uecm":
        names = "x beta x beta" if model == "crem" else "x x x x"
    vectors = [np.asarray(getattr(graph, name), float) for name in names.split()]

    def means(x: Any, b: Any, y: Any, d: Any) -> np.ndarray:
        odds = x * y * (b * d / (1 - b * d) if model.endswith("ecm") else 1)
        p = odds / (1 + odds)
        weight = p / (1 - b * d) if model.endswith("ecm") else p / (b + d)
        return np.array([p, np.where(p > 0, weight, 0)])

    sides = [
        np.unique(vectors[k : k + 2], axis=1, return_inverse=True, return_counts=True)
        for k in (0, 2)
    ]
    with np.errstate(all="ignore"):
        table = means(*sides[0][0][:, :, None], *sides[1][0])
        own = 0 if kind == "bipartite" else means(*vectors)
        sums = (
            (table @ sides[1][2])[:, sides[0][1]] - own,
            (sides[0][2] @ table)[:, sides[1][1]] - own,
        )
        errors = [
            abs(sums[name.startswith(("in_", "column_"))][int(name.endswith("strength"))] - values)
            / np.maximum(values, values == 0)
            for name, values in given.items()
        ]
    return float(np.nan_to_num(np.concatenate(errors).max(), nan=np.inf))


@cache
def _warm(kind: str, weighted: bool, recipe: Recipe) -> None:
    given = heavy_tailed(kind, 30).sequences(*("degree", "strength")[: 1 + weighted])
    with suppress(*_FAILURES), capped(600):
        fit_with_peer(kind, given, recipe, 3)


def _unknowns(model: str, given: dict[str, np.ndarray]) -> int:
    """Roughly the peer's number of parameters: it merges equal nodes only in binary models."""
    if model == "dbcm":
        return 2 * np.unique(list(given.values()), axis=1).shape[1]
    return sum(len(np.unique(v) if model in ("ubcm", "bicm") else v) for v in given.values())


def best_peer(network: Network, model: str, given: dict[str, np.ndarray], cap: float) -> Attempt:
    """The fastest run that reaches `TARGET`; failing that, the one of least error."""

    def run(recipe: Recipe, steps: int, limit: float) -> Attempt:
        with capped(limit + 1):
            solve = partial(fit_with_peer, network.kind, given, recipe, steps)
            seconds, graph = best_time(solve, 0.05)
        error = peer_error(graph, network.kind, model, given)
        return Attempt(seconds, error, f"{', '.join(recipe)}, {steps} steps")

    best = Attempt(cap, np.inf, "no run")
    for recipe in _recipes(model):
        if recipe.method == "newton" and _unknowns(model, given) > _MOST_NEWTON_UNKNOWNS:
            continue
        _warm(network.kind, any("strength" in name for name in given), recipe)
        found = _fewest_steps(partial(run, recipe), best.seconds if best.error <= TARGET else cap)
        best = min(best, found, key=lambda a: (max(a.error, TARGET), a.seconds))
    return best


def _fewest_steps(run: Callable[[int, float], Attempt], limit: float) -> Attempt:
    """Raise the steps until the target is reached or the time is up, then bisect."""
    failed, low, steps = Attempt(0.0, np.inf, "no run"), 0, 1
    try:
        while (reached := run(steps, 1.5 * limit)).error > TARGET:
            stalled = reached.error == failed.error
            failed = min(failed, reached, key=lambda attempt: attempt.error)
            if stalled or reached.seconds >= 0.9 * limit or steps > 20_000:
                return failed
            low, steps = steps, min(16 * steps, int(1.05 * steps * limit / reached.seconds) + 1)
    except _FAILURES:
        return failed
    while steps - low > 1 + steps // 30:
        middle = (low + steps) // 2
        if (attempt := run(middle, 10 * limit)).error <= TARGET:
            steps, reached = middle, attempt
        else:
            low = middle
    return reached
