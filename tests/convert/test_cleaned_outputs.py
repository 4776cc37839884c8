"""`--clean` in each output."""

import numpy as np
import pytest
from dirty_sites import of_all_lines, over_a_wreck, said, saved, soundings_of

from deltat_io.convert import convert
from deltat_io.demo import dirty, world
from deltat_io.demo.dirty import Echo, Head

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

SURVEY = over_a_wreck(head=Head(beams=120))


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    return saved(SURVEY, tmp_path_factory.mktemp("lines"))


@pytest.fixture(scope="module")
def cleaned(lines):
    return soundings_of(lines, clean=True)


def grid_of(lines, path, **options):
    rasterio = pytest.importorskip("rasterio")
    convert(lines, path, crs=world.CRS, cell_size=0.5, **options)
    with rasterio.open(path) as grid:
        rows, columns = np.indices(grid.shape)
        east = grid.bounds.left + 0.5 * (columns + 0.5)
        north = grid.bounds.top - 0.5 * (rows + 0.5)
        return (east, north, grid.read(1, masked=True).filled(np.nan))


@pytest.mark.parametrize("suffix", [".83P", ".jsf"])
def test_a_grid_is_within_4_cm_of_the_seabed(suffix, tmp_path):
    files = dirty.write_survey(SURVEY, tmp_path, suffix)
    east, north, depth = grid_of(files.lines, tmp_path / "grid.tif", nav=files.nav, clean=True)
    # A cell with an edge in it has no one true depth.
    around = [SURVEY.seabed.depth_at(east + a, north + b) for a in (-0.4, 0, 0.4) for b in (-0.4, 0, 0.4)]
    is_smooth = np.ptp(around, axis=0) < 0.3
    errors = (depth - SURVEY.seabed.depth_at(east, north))[is_smooth & ~np.isnan(depth)]
    assert len(errors) > 9000
    assert np.sqrt(np.mean(errors**2)) < 0.04
    assert np.count_nonzero(np.abs(errors) > 1) <= 1


@pytest.mark.slow
def test_workers_give_the_same_grid(lines, tmp_path):
    *_, alone = grid_of(lines, tmp_path / "alone.tif", clean=True)
    *_, shared = grid_of(lines, tmp_path / "shared.tif", clean=True, jobs=2)
    assert np.array_equal(alone, shared, equal_nan=True)


def test_lines_confirm_each_other_though_each_has_its_own_output(lines, cleaned, tmp_path):
    outcome = convert(lines, tmp_path / "{name}.xyz", clean=True)
    depths = np.concatenate([np.loadtxt(path, usecols=2) for path in outcome.written])
    np.testing.assert_allclose(depths, cleaned.depth[~np.isnan(cleaned.depth)], atol=0.001)


def test_las_marks_flyers_and_drops_none(lines, cleaned, tmp_path):
    laspy = pytest.importorskip("laspy")
    convert(lines, tmp_path / "cloud.las", clean=True)
    cloud = laspy.read(tmp_path / "cloud.las")
    echoes = of_all_lines(SURVEY, lambda line: line.echoes)
    is_sounding = echoes != Echo.NONE
    is_withheld = np.array(cloud.withheld, bool)
    assert np.array_equal(is_withheld, cleaned.flyers[is_sounding])
    classes = np.array(cloud.classification)
    assert set(classes[~is_withheld]) == {0}
    assert set(classes[is_withheld & (echoes[is_sounding] == Echo.MULTIPLE)]) == {7}
    assert set(classes[is_withheld & (echoes[is_sounding] == Echo.NEAR_FIELD)]) == {18}


def test_there_is_one_warning_for_all_lines(lines, cleaned, tmp_path):
    (warning,) = said(convert, lines, tmp_path / "raw.xyz")
    assert "--clean leaves them out" in warning
    (warning,) = said(convert, lines, tmp_path / "cleaned.xyz", clean=True)
    assert f"({cleaned.flyers.sum()} of " in warning
