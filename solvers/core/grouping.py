"""Groups similar scenarios."""

import numpy as np

from solvers.core.arrays import Floats, Integers


def cluster(features: Floats, count: int) -> Integers:
    """A group number from 0 for each row of features, by Ward's method, which needs no seed."""
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(features) <= count:
        return np.arange(len(features))
    return np.unique(fcluster(linkage(features, "ward"), count, "maxclust"), return_inverse=True)[1]
