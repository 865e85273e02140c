"""Which ties in Les Misérables are not just the result of two characters being busy?"""

import networkx as nx

import nx_maxent as nxm

G = nx.les_miserables_graph()
kept = nxm.backbone(G, alpha=0.05)
print(f"The filter keeps {kept.size()} of {G.size()} edges. Its largest groups:")
for group in sorted(nx.connected_components(kept), key=len, reverse=True)[:4]:
    print(" ", ", ".join(sorted(group)))
print(f"After correcting for all pairs, {nxm.backbone(G, correction='fdr').size()} edges remain.")
