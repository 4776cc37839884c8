import numpy as np
import pytest

from deltat_io.survey.bathymetry.cleaning.voxels import connected, voxel_keys


@pytest.mark.parametrize("share", [0, 0.03, 0.1, 0.3])
def test_the_groups_are_those_of_scipy(share):
    ndimage = pytest.importorskip("scipy.ndimage")
    is_filled = np.random.default_rng(0).random((20, 20, 20)) < share
    labels, count = ndimage.label(is_filled, np.ones((3, 3, 3)))
    groups = connected(voxel_keys(*(np.argwhere(is_filled).T - 10)), links=np.zeros((2, 0), int))
    assert groups.max(initial=-1) + 1 == count
    assert groups.tolist() == (labels[is_filled] - 1).tolist()
