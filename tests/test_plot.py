import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import nx_maxent as nxm

from .cases import every_model


@every_model
def test_model_plots(case):
    model, (left, right) = case.fit(), Figure().subplots(1, 2)
    assert (
        nxm.plot.fit(model, left) is left and nxm.plot.probability_matrix(model, ax=right) is right
    )
    for line, observed in zip(left.lines, model.observed.values()):
        assert set(line.get_xdata()) == set(observed[observed > 0])
    shown = right.images[0].get_array()
    np.testing.assert_allclose(
        np.sort(shown, axis=None), np.sort(model.probability_matrix(), axis=None)
    )


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.complete_graph(4)])
def test_result_plots(graph):
    axes = Figure().subplots(1, 4)
    result = nxm.significance_test(graph, "transitivity", n=50, seed=0)
    nxm.plot.null_distribution(result, axes[0])
    assert sum(bar.get_height() for bar in axes[0].patches) == 50
    assert axes[0].lines[0].get_xdata()[0] == result.statistic
    result = nxm.significance_test(graph, "clustering", n=50, seed=0)
    assert list(nxm.plot.null_distribution(result, axes[1]).lines[0].get_ydata()) == list(
        result.statistic.values()
    )
    assert (
        nxm.plot.null_distribution(result, axes[2], key=2).lines[0].get_xdata()[0]
        == result.statistic[2]
    )
    scores = nxm.motif_zscores(graph)
    bars = nxm.plot.motif_profile(scores, axes[3]).containers[0]
    assert [bar.get_height() for bar in bars] == [score.zscore for score in scores.values()]
