"""Which exports are larger than a country's and a product's totals explain? From pandas.

The figures are invented.
"""

import networkx as nx
import pandas as pd

import nx_maxent as nxm

table = pd.DataFrame(
    [[90, 2, 4, 0, 6], [3, 60, 1, 25, 0], [40, 35, 300, 20, 280], [0, 4, 12, 1, 9]],
    index=["Chile", "Kenya", "Japan", "Malta"],
    columns=["copper", "tea", "cars", "flowers", "chips"],
)
B = nx.Graph()
B.add_weighted_edges_from((*pair, value) for pair, value in table.stack().items())

model = nxm.fit_biwcm(B, rows=table.index)
expected = model.expected_weight_matrix(table.index, table.columns)
print(pd.DataFrame(expected, table.index, table.columns).round(1), end="\n\n")
print(nxm.edge_pvalues(B, model=model).to_frame().nsmallest(3, "pvalue"))
