"""Does the karate club have more community structure than its degrees explain? All in igraph."""

import igraph as ig

import nx_maxent as nxm

g = ig.Graph.Famous("Zachary")
model = nxm.fit_ubcm(g, annotate=True)
edge = min(g.es, key=lambda edge: edge["probability"])
print(f"The least likely friendship is {edge.tuple}, with probability {edge['probability']:.3f}.")


def modularity(graph: ig.Graph) -> float:
    return graph.community_fastgreedy().as_clustering().modularity


print(nxm.significance_test(g, modularity, model=model, alternative="greater", seed=1))
