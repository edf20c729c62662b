from itertools import permutations

import numpy as np
import pytest

from shopsim.kernels.local_search.job_order import Relaxed, anneal_order
from shopsim.kernels.random import new_stream


@pytest.mark.parametrize("seed", range(5))
def test_the_order_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    work = rng.integers(0, 9, (7, 3)).astype(float)
    deadlines = np.where(work > 0, rng.uniform(0, 20, (7, 1)), np.inf)
    shop = Relaxed(work, deadlines, rng.uniform(1, 4, 7), np.zeros(7))

    def cost(order):
        late = (work[order].cumsum(axis=0) - deadlines[order]).max(axis=1)
        return np.maximum(0, late) @ shop.weight[order]

    order, loads = np.arange(7), np.zeros((8, 3))
    anneal_order(new_stream(seed), shop, order, loads, 10.0, 3000)
    assert cost(order) == pytest.approx(min(cost(list(each)) for each in permutations(range(7))))
    assert loads[1:] == pytest.approx(work[order].cumsum(axis=0))
