"""Is a network's motif profile more than the effect of reciprocity?

The generated network has mutual links beyond chance and no other structure. The DBCM therefore
flags most triads, and the RBCM, which keeps reciprocity, explains them.
"""

import networkx as nx

import nx_maxent as nxm

G = nx.gnm_random_graph(80, 200, seed=1).to_directed()
G.add_edges_from(nx.gnm_random_graph(80, 250, seed=2, directed=True).edges)

for model in ("dbcm", "rbcm"):
    scores = nxm.motif_zscores(G, model=model)
    print(
        f"Beyond 3 sigma under {model}:", [name for name, s in scores.items() if abs(s.zscore) > 3]
    )
print(nxm.compare_models(G))
