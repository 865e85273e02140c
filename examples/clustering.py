"""Is a network more clustered than its degrees explain? Pass a file name to save a plot."""

import sys

import networkx as nx

import nx_maxent as nxm

for G in (nx.karate_club_graph(), nx.les_miserables_graph()):
    result = nxm.significance_test(G, "transitivity", model="ubcm", seed=1)
    print(f"{len(G)} nodes:", result, sep=" ", end="\n\n")

if sys.argv[-1].endswith(".png"):
    ax = nxm.plot.null_distribution(result)
    ax.set_title("Les Misérables is more clustered than its degrees explain")
    ax.figure.set_size_inches(6, 3.2)
    ax.figure.savefig(sys.argv[-1], dpi=110)
