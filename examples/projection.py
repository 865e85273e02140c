"""Which legislators sponsor the same bills more often than their activity explains?

The data are generated: two parties, whose members differ widely in how much they sponsor.
"""

import networkx as nx
import numpy as np

import nx_maxent as nxm

rng = np.random.default_rng(1)
party, bill_party = np.arange(40) % 2, rng.integers(2, size=900)
chance = np.outer(rng.uniform(0.3, 1, 40), rng.uniform(0.1, 0.6, 900))
sponsors = rng.random(chance.shape) < chance * np.where(party[:, None] == bill_party, 1, 0.1)

naive = np.triu(sponsors.astype(int) @ sponsors.T, 1)
print(f"{np.count_nonzero(naive)} of 780 pairs share a bill.")
P = nxm.validated_projection(sponsors, output="networkx")
print(f"{P.size()} share significantly many, and they form these groups:")
for group in nx.connected_components(P.edge_subgraph(P.edges)):
    print(f"  {len(group)} legislators, of the parties {set(party[list(group)].tolist())}")
