import numpy as np
import pytest
from dirty_sites import over_a_wreck, saved, soundings_of

from deltat_io import plots
from deltat_io.demo.dirty import Head

pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

SURVEY = over_a_wreck(head=Head(beams=120))


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    return saved(SURVEY, tmp_path_factory.mktemp("lines"))[0]


def test_flyers_do_not_stretch_the_colours_of_a_map(line):
    dots = plots.plot(line).axes[0].collections[0]
    assert dots.get_array().min() < 2
    assert dots.get_array().max() > 25
    assert 8.5 < dots.norm.vmin < 12
    assert 13.8 < dots.norm.vmax < 14.5


def test_a_cleaned_map_can_show_where_they_were(line):
    flyers = soundings_of([line], clean=True).flyers
    raw = soundings_of([line])
    (dots,) = plots.plot(line, clean=True).axes[0].collections
    assert dots.get_array().max() < 14.5
    _, marks = plots.plot(line, show_flyers=True).axes[0].collections
    np.testing.assert_allclose(marks.get_offsets()[:, 1], raw.latitude[flyers], rtol=0, atol=1e-8)


def test_so_can_a_profile(line):
    row = SURVEY.lines[0].is_flyer[:40].sum(axis=1).argmax()
    dots, marks = plots.plot(line, ping_number=int(row) + 1, show_flyers=True).axes[0].collections
    assert len(marks.get_offsets()) == SURVEY.lines[0].is_flyer[row].sum()
    assert dots.get_offsets()[:, 1].min() > 13.5
