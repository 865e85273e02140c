"""NEMtropy and bicm, each run by its best method for only as many steps as it needs."""

import itertools
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import bicm
import NEMtropy
import numpy as np
from networks import Network, heavy_tailed
from timing import best_time, capped

TARGET = 1e-6  # the relative error that counts as solved for a peer
_METHODS = ("fixed-point", "quasinewton", "newton")
_FORMS = {
    "ubcm": ("cm_exp", "cm"),
    "dbcm": ("dcm_exp", "dcm"),
    "bicm": ("bicm",),
    "uecm": ("ecm_exp", "ecm"),
    "decm": ("decm_exp", "decm"),
    "crem": ("crema", "crema-sparse"),
}


class Attempt(NamedTuple):
    seconds: float
    error: float
    label: str


def fit_with_peer(kind: str, given: dict[str, np.ndarray], form: str, method: str, steps: int) -> Any:
    """The peer's fit from sequences, without its own check of the error, which is quadratic."""
    limits = {"max_steps": steps, "tol": 1e-14, "eps": 1e-16}
    if kind == "bipartite":
        graph = bicm.BipartiteGraph(degree_sequences=tuple(given.values()))
        graph.solve_tool(method=method, print_error=False, **limits)
        return graph
    joined = {
        f"{quantity}_sequence": np.concatenate(parts)
        for quantity in ("degree", "strength")
        if (parts := [values for name, values in given.items() if name.endswith(quantity)])
    }
    graph = (NEMtropy.UndirectedGraph if kind == "undirected" else NEMtropy.DirectedGraph)(**joined)
    graph._solution_error = lambda: None
    options = {"model": form, "method": method, **limits}
    if form.startswith("crema"):
        solve = getattr(graph, f"_solve_problem_crema_{kind}")
        first = "cm_exp" if kind == "undirected" else "dcm_exp"
        solve(initial_guess="strengths", adjacency=first, initial_guess_adjacency="chung_lu", **options)
    else:
        graph._solve_problem(initial_guess="strengths" if len(joined) > 1 else "chung_lu", **options)
    return graph


def peer_error(graph: Any, kind: str, model: str, given: dict[str, np.ndarray]) -> float:
    """The largest relative error of the peer's fit, by dense sums over its distinct nodes."""
    names = {"uecm": "x y x y", "decm": "x b_out y b_in", "crem": "x b_out y b_in"}.get(model, "x x y y")
    if kind == "undirected" and model != "uecm":
        names = "x beta x beta" if model == "crem" else "x x x x"
    vectors = [np.asarray(getattr(graph, name), float) for name in names.split()]

    def means(x: Any, b: Any, y: Any, d: Any) -> np.ndarray:
        odds = x * y * (b * d / (1 - b * d) if model.endswith("ecm") else 1)
        p = odds / (1 + odds)
        weight = p / (1 - b * d) if model.endswith("ecm") else p / (b + d)
        return np.array([p, np.where(p > 0, weight, 0)])

    sides = [np.unique(vectors[k : k + 2], axis=1, return_inverse=True, return_counts=True) for k in (0, 2)]
    with np.errstate(all="ignore"):
        table = means(*sides[0][0][:, :, None], *sides[1][0])
        own = 0 if kind == "bipartite" else means(*vectors)
        sums = (table @ sides[1][2])[:, sides[0][1]] - own, (sides[0][2] @ table)[:, sides[1][1]] - own
        errors = [
            abs(sums[name.startswith(("in_", "column_"))][int(name.endswith("strength"))] - values)
            / np.maximum(values, values == 0)
            for name, values in given.items()
        ]
    return float(np.nan_to_num(np.concatenate(errors).max(), nan=np.inf))


@cache
def _warm(kind: str, weighted: bool, form: str, method: str) -> None:
    given = heavy_tailed(kind, 30).sequences(*("degree", "strength")[: 1 + weighted])
    with capped(600):
        fit_with_peer(kind, given, form, method, 3)


def best_peer(network: Network, model: str, given: dict[str, np.ndarray], cap: float) -> Attempt:
    """The fastest run that reaches `TARGET`; failing that, the one of least error."""
    best = Attempt(cap, np.inf, "no run")
    for form, method in itertools.product(_FORMS[model], _METHODS):
        solve = partial(fit_with_peer, network.kind, given, form, method)

        def run(steps: int, limit: float, solve: Any = solve, label: str = f"{form} {method}") -> Attempt:
            with capped(limit + 1):
                seconds, graph = best_time(partial(solve, steps), 0.1)
            return Attempt(seconds, peer_error(graph, network.kind, model, given), f"{label}, {steps} steps")

        try:
            _warm(network.kind, not model.endswith(("bcm", "bicm")), form, method)
        except (ArithmeticError, ValueError, np.linalg.LinAlgError):
            pass
        found = _fewest_steps(run, best.seconds if best.error <= TARGET else cap)
        best = min(best, found, key=lambda a: (max(a.error, TARGET), a.seconds))
    return best


def _fewest_steps(run: Callable[[int, float], Attempt], limit: float) -> Attempt:
    """Double the steps until the target is reached, then bisect."""
    failed, low, steps = Attempt(0.0, np.inf, "no run"), 0, 2
    try:
        while (reached := run(steps, 1.5 * limit)).error > TARGET:
            stalled = reached.error == failed.error
            failed = min(failed, reached, key=lambda attempt: attempt.error)
            if stalled or reached.seconds >= limit or steps > 20_000:
                return failed
            low, steps = steps, min(2 * steps, int(1.1 * steps * limit / reached.seconds) + 1)
    except (TimeoutError, MemoryError, ArithmeticError, ValueError, np.linalg.LinAlgError):
        return failed
    while steps - low > 1 + steps // 30:
        middle = (low + steps) // 2
        if (attempt := run(middle, 10 * limit)).error <= TARGET:
            steps, reached = middle, attempt
        else:
            low = middle
    return reached
