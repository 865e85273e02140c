import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import nx_maxent as nxm
from nx_maxent.statistics import overlap

from ..cases import CASES, as_igraph
from ..reference import poisson_binomial_tail

EVERYTHING = {"alpha": 1, "correction": None}


@pytest.mark.parametrize("case", [c for c in CASES if c.layout == "bipartite"], ids=str)
@pytest.mark.parametrize("on_columns", [False, True])
def test_pvalues_equal_a_plain_convolution(case, on_columns, monkeypatch):
    monkeypatch.setattr(overlap, "_BLOCK_PAIRS", 10)
    graph = case.graph(size=14, density=0.3)
    model = case.fit(graph)
    layer, others = (model.columns, model.rows) if on_columns else (model.rows, model.columns)
    exact = nxm.validated_projection(graph, layer, model=case.name, **case.options, **EVERYTHING)
    poisson = nxm.validated_projection(graph, layer, model=model, method="poisson", **EVERYTHING)
    assert tuple(exact) == layer
    for u, v in itertools.combinations(layer, 2):
        shared, chances = (
            len(graph[u].keys() & graph[v]),
            model.probability_matrix([u, v], others).prod(0),
        )
        assert exact.has_edge(u, v) == (shared > 0)
        if shared:
            tail = poisson_binomial_tail(chances, shared)
            wanted = {"shared": shared, "expected": chances.sum(), "pvalue": tail}
            assert exact.edges[u, v] == pytest.approx(wanted, rel=1e-8)
            assert poisson.edges[u, v]["pvalue"] == pytest.approx(
                stats.poisson.sf(shared - 1, chances.sum())
            )
    small = nxm.validated_projection(graph, layer, model=model, alpha=0.4, correction=None)
    assert set(small.edges) == {e for e in exact.edges if exact.edges[e]["pvalue"] <= 0.4}


@pytest.mark.parametrize("overlap_size", [10, 40, 120, 230])
def test_far_tails(overlap_size):
    matrix = np.random.default_rng(0).random((60, 2400)) < np.linspace(0.01, 0.04, 2400)
    matrix[:2] = np.arange(2400) < overlap_size
    chances = nxm.fit_bicm(matrix).probability_matrix([0, 1]).prod(axis=0)
    wanted = poisson_binomial_tail(chances, overlap_size)
    found = nxm.validated_projection(matrix, output="networkx").edges[0, 1]["pvalue"]
    assert 1e-300 < wanted < 1e-12 and found == pytest.approx(wanted, rel=1e-7, abs=0)


def test_tails_at_the_end_of_the_floats():
    size, shared = 4000, 150
    matrix = np.zeros((2, size))
    matrix[:, :shared] = 1
    model = nxm.fit_sequences(
        "bicm", row_degree=[130, 130], column_degree=np.full(size, 260 / size)
    )
    wanted = np.exp(stats.binom.logpmf(np.arange(shared, 400), size, (130 / size) ** 2) + 400).sum()
    found = nxm.validated_projection(matrix, model=model, output="networkx").edges[0, 1]["pvalue"]
    assert found == pytest.approx(wanted * np.exp(-400), rel=1e-7, abs=0)
    matrix[:, :227] = 1
    wanted = np.exp(stats.binom.logpmf(np.arange(227, 400), size, (130 / size) ** 2) + 400).sum()
    found = nxm.validated_projection(matrix, model=model, output="networkx").edges[0, 1]["pvalue"]
    assert 1e-305 < found < 1e-295 and found == pytest.approx(
        wanted * np.exp(-400), rel=1e-7, abs=0
    )


def test_southern_women_in_both_libraries():
    graph = nx.davis_southern_women_graph()
    assert nxm.validated_projection(graph).size() == 0
    everything = nxm.validated_projection(graph, **EVERYTHING)
    assert min(p for *_, p in everything.edges(data="pvalue")) == pytest.approx(
        0.08837235, abs=1e-7
    )
    twin = as_igraph(graph)
    twin.vs["name"] = list(graph)
    projection = nxm.validated_projection(twin, alpha=0.09, correction=None)
    assert projection.vs[projection.es[0].tuple]["name"] == ["Olivia Carleton", "Flora Price"]
    assert projection.edge_attributes() == ["shared", "expected", "pvalue"]


def test_null_samples_validate_nothing_and_planted_overlap_is_found():
    rng = np.random.default_rng(0)
    matrix = rng.random((40, 300)) < np.outer(rng.uniform(0.2, 1, 40), rng.uniform(0.05, 0.4, 300))
    sizes = [nxm.validated_projection(s).nnz for s in nxm.sample_bicm(matrix, 30, seed=0)]
    assert np.count_nonzero(sizes) <= 3
    matrix[:3] = rng.random(300) < 0.2
    assert np.array_equal(np.unique(nxm.validated_projection(matrix).nonzero()), [0, 1, 2])


def test_wrong_layers_and_models():
    graph = nx.davis_southern_women_graph()
    with pytest.raises(nxm.InvalidInputError, match="whole layer"):
        nxm.validated_projection(graph, ["E1"], model=nxm.fit_bicm(graph))
    with pytest.raises(nxm.InvalidInputError, match="bipartite model"):
        nxm.validated_projection(graph, model="ubcm")
    assert nxm.validated_projection(np.zeros((3, 4))).shape == (3, 3)
