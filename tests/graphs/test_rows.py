import numpy as np
import pytest
import scipy.sparse as sp

from nx_maxent.graphs.rows import compress_rows


@pytest.mark.parametrize("shape", [(50, 60), (3000, 3000), (2**16, 2**40)])  # 32, 64 and more bits
def test_compressed_rows_equal_scipys(shape):
    rng = np.random.default_rng(0)
    ends = np.divmod(rng.choice(shape[0] * shape[1], 900, replace=False), shape[1])
    values = rng.random(900)
    wanted = sp.csr_array((values, ends), shape=shape)
    found = compress_rows(*ends, values, shape, False)
    for ours, theirs in zip(found, (wanted.indptr, wanted.indices, wanted.data)):
        assert np.array_equal(ours, theirs)
