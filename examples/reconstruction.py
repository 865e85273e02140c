"""How well can a weighted network be rebuilt from its strengths and its number of edges?"""

import networkx as nx
import numpy as np

import nx_maxent as nxm

G = nx.les_miserables_graph()
truth, strength = nx.to_numpy_array(G), G.degree(weight="weight")
print(f"Guessing pairs at random finds {nx.density(G):.0%} of the edges.")

for name in ("crem", "uecm"):
    model = nxm.fit_sequences(name, strength=strength, edges=G.size(), discrete=False)
    found = model.probability_matrix()[truth > 0].mean()
    weights = model.expected_weight_matrix()
    cosine = (weights * truth).sum() / np.linalg.norm(weights) / np.linalg.norm(truth)
    print(f"{name} finds {found:.0%} of them, and its weights have cosine similarity {cosine:.2f}.")
