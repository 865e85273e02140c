"""The forms of a CReM's ``binary=``."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_maxent as nxm

from ..cases import CASES, assert_same_model

crems = pytest.mark.parametrize("case", [c for c in CASES if c.name == "crem"], ids=str)
OTHERS = {
    "undirected": ["ubcm", "uecm", "dcgm"],
    "directed": ["dbcm", "rbcm", "decm", "dcgm"],
    "bipartite": ["bicm", "biecm", "biwcm", "dcgm"],
}


@crems
def test_every_form_of_the_same_prior_agrees(case):
    graph = case.graph(size=12)
    for _, _, record in graph.edges(data=True):
        record["weight"] *= 30
    backwards = graph.__class__()
    backwards.add_nodes_from(list(graph.nodes(data=True))[::-1])
    backwards.add_edges_from(graph.edges(data=True))
    for name in OTHERS[case.layout]:
        prior, model = nxm.fit(graph, name), case.fit(graph, binary=name.upper())
        p = prior.probability_matrix()
        np.testing.assert_allclose(model.probability_matrix(), p)
        strengths = nx.to_numpy_array(graph).sum(axis=1)[: len(p)]
        np.testing.assert_allclose(model.expected_weight_matrix().sum(axis=1), strengths, 1e-10)
        for form in (prior, nxm.fit(backwards, name), p, sp.coo_matrix(p)):
            other = case.fit(graph, binary=form)
            assert_same_model(model, other)
            if name != "rbcm" or isinstance(form, nxm.NullModel):
                assert other.log_likelihood == pytest.approx(model.log_likelihood)
                assert other.entropy == pytest.approx(model.entropy)


@crems
def test_observed_edges_are_in_every_sample(case):
    graph = case.graph()
    model = case.fit(graph, binary="observed")
    assert np.array_equal(model.probability_matrix(), case.matrix() > 0)
    np.testing.assert_allclose(model.expected_weight_matrix().sum(0), case.matrix().sum(0), 1e-10)
    assert nx.utils.edges_equal(model.sample(seed=0)[0].edges, graph.edges)


def test_a_prior_that_forbids_the_graph_gives_it_no_likelihood():
    star, path = nx.wheel_graph(6), nx.cycle_graph(6)
    assert nxm.fit_crem(path, binary=nxm.fit_ubcm(star), weight=None).log_likelihood == -np.inf


@pytest.mark.parametrize(
    "binary, message",
    [
        (np.ones((2, 2)), "shape"),
        (np.triu(np.ones((3, 3)), 1), "not symmetric"),
        (2 - 2 * np.eye(3), "probability 2"),
        ([[0, 1], [1, 0]], "not a list"),
        ("crem", "Choose one of"),
        ("dbcm", "fit_ubcm"),
    ],
)
def test_wrong_priors(binary, message):
    with pytest.raises(nxm.InvalidInputError, match=message):
        nxm.fit_crem(nx.complete_graph(3), weight=None, binary=binary)
