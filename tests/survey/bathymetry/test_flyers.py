"""What `clean` keeps and leaves out, against what the simulated boat truly met."""

import re

import numpy as np
import pytest
from dirty_sites import of_all_lines, over_a_wreck, said, saved, soundings_of

import deltat_io
from deltat_io.demo import dirty
from deltat_io.demo.dirty import Boat, Echo, Flyers, Head, Run, Seabed
from deltat_io.survey.bathymetry import ping_blocks

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

UNCALIBRATED = Boat(roll_offset=1.2, pitch_offset=-0.9, heading_offset=1.5, latency=0.04, roll=12)
SURVEYS = {
    "usual": over_a_wreck(0),
    "120 beams": over_a_wreck(1, head=Head(beams=120)),
    "480 beams": over_a_wreck(2, head=Head(beams=480)),
    "noisy": over_a_wreck(3, head=Head(noise=0.004)),
    "uncalibrated": over_a_wreck(4, boat=UNCALIBRATED),
    "2 m": over_a_wreck(5, seabed=Seabed(depth=2, wave_height=0.1), boat=Boat(heave=0.1)),
    "100 m": over_a_wreck(6, seabed=Seabed(depth=100, wave_height=1), head=Head(ping_interval=0.3)),
    "slope across": over_a_wreck(7, seabed=Seabed(depth=25, slope_east=30)),
    "slope along": over_a_wreck(8, seabed=Seabed(depth=12, slope_north=30)),
}


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    return saved(SURVEYS["usual"], tmp_path_factory.mktemp("lines"))


def share_kept(survey, found, name):
    return 1 - found.flyers[of_all_lines(survey, lambda line: survey.sees(line, name))].mean()


@pytest.mark.parametrize("name", SURVEYS)
def test_flyers_go_and_the_seabed_stays(name, tmp_path):
    survey = SURVEYS[name]
    found = soundings_of(saved(survey, tmp_path), clean=True)
    echoes = of_all_lines(survey, lambda line: line.echoes)
    assert found.flyers[echoes == Echo.BED].mean() < 0.01
    assert found.flyers[echoes > Echo.BED].mean() > 0.97
    assert np.isnan(found.depth[found.flyers]).all()
    least_kept = {"hull": 0.97, "deckhouse": 0.97, "funnel": 0.5, "cube": 0.5}
    for solid in survey.seabed.solids:
        assert share_kept(survey, found, solid.name) > least_kept[solid.name], solid.name


@pytest.mark.parametrize("every", [2, 3])
def test_pings_with_no_echo_do_not_cost_the_others_theirs(lines, every):
    survey = SURVEYS["usual"]
    table = deltat_io.load(lines)
    table["range_samples"][::every] = 0
    flyers = deltat_io.soundings(table, clean=True).flyers
    has_echoes = table["range_samples"] > 0
    echoes = of_all_lines(survey, lambda line: line.echoes)
    assert flyers[has_echoes & (echoes == Echo.BED)].mean() < 0.01
    assert flyers[has_echoes & (echoes > Echo.BED)].mean() > 0.95
    for name in ("hull", "deckhouse"):
        assert flyers[has_echoes & of_all_lines(survey, lambda line, name=name: survey.sees(line, name))].mean() < 0.03


def test_a_quay_wall_stays_and_only_flyers_that_hug_it_do_too(tmp_path):
    survey = over_a_wreck(9, seabed=Seabed(solids=(dirty.quay(10),)))
    found = soundings_of(saved(survey, tmp_path), clean=True)
    assert share_kept(survey, found, "quay") > 0.97
    is_flyer = of_all_lines(survey, lambda line: line.is_flyer)
    assert found.x[is_flyer & ~found.flyers] == pytest.approx(10, abs=1.5)


def test_a_funnel_keeps_its_top_where_steep_beams_graze_its_side(tmp_path):
    runs = (Run(0, 0, 0, seconds=12), Run(5, 24, 180, seconds=12))
    seabed = Seabed(solids=dirty.wreck(2.4, 6, bed=14, bearing=0))
    survey = over_a_wreck(runs=runs, seabed=seabed, head=Head(beams=120, ping_interval=0.16))
    assert share_kept(survey, soundings_of(saved(survey, tmp_path), clean=True), "funnel") > 0.9


def test_a_cube_needs_a_second_line_and_a_copy_is_none(tmp_path):
    runs = (Run(0, 0, 0, seconds=12, speed=3), Run(-11, 30, 180, seconds=12, speed=3))
    survey = over_a_wreck(runs=runs, seabed=Seabed(solids=(dirty.cube(-4, 15, bed=14),)))
    first, second = saved(survey, tmp_path)
    on_the_cube = np.nonzero(survey.sees(survey.lines[0], "cube"))
    assert soundings_of([first], clean=True).flyers[on_the_cube].mean() > 0.5
    assert soundings_of([first, first], clean=True).flyers[on_the_cube].mean() > 0.5
    assert soundings_of([first, second], clean=True).flyers[on_the_cube].mean() < 0.1


def test_blocks_and_threads_change_nothing(lines, monkeypatch):
    whole = soundings_of(lines, clean=True).flyers
    monkeypatch.setattr(ping_blocks, "_BLOCK_BYTES", 1)
    monkeypatch.setattr(ping_blocks, "_SHORTEST_BLOCK", 64)
    assert np.array_equal(soundings_of(lines, clean=True).flyers, whole)
    monkeypatch.setattr("deltat_io.survey.bathymetry.flyers.overlapped", map)
    assert np.array_equal(soundings_of(lines, clean=True).flyers, whole)


def test_a_gate_changes_no_verdict(lines):
    whole = soundings_of(lines, clean=True)
    gated = soundings_of(lines, clean=True, max_depth=12)
    assert np.array_equal(gated.depth <= 12, whole.depth <= 12)


def test_without_the_option_all_stay_and_one_warning_gives_their_share(lines):
    survey = SURVEYS["usual"]
    found = soundings_of(lines)
    assert not found.flyers.any()
    assert np.array_equal(np.isnan(found.depth), of_all_lines(survey, lambda line: line.echoes == Echo.NONE))
    (warning,) = said(deltat_io.soundings, deltat_io.load(lines))
    share = float(re.search(r"([\d.]+)% of a sample .* --clean", warning)[1])
    assert share == pytest.approx(100 * survey.lines[0].is_flyer.mean(), abs=1.5)


def test_a_wreck_is_no_reason_for_a_warning(tmp_path):
    for path in saved(over_a_wreck(flyers=Flyers()), tmp_path):
        assert said(deltat_io.soundings, deltat_io.load(path)) == []


def test_of_real_echoes_only_a_few_spikes_go(foreign_data):
    table = deltat_io.load(foreign_data / "multibeam" / "em2040c.jsf", message_type=3000)
    raw = deltat_io.soundings(table)
    flyers = deltat_io.soundings(table, clean=True).flyers
    assert 0 < flyers.sum() < 0.003 * np.isfinite(raw.depth).sum()
    for row, beam in np.argwhere(flyers):
        around = raw.depth[row, max(beam - 5, 0) : beam + 6]
        assert abs(raw.depth[row, beam] - np.nanmedian(around)) > 0.1
    assert said(deltat_io.soundings, table) == []


def test_a_few_pings_are_left_as_they_are(lines):
    few = deltat_io.load(lines[0])[:5]
    (warning,) = said(deltat_io.soundings, few, clean=True)
    assert "fewer than 8 pings" in warning
    assert not deltat_io.soundings(few, clean=True).flyers.any()
