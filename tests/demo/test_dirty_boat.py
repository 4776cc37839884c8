"""The simulated boat, against figures that can be worked out by hand and against the product's own geometry."""

import numpy as np
import pytest

import deltat_io
from deltat_io.demo import dirty, world
from deltat_io.demo.dirty import Boat, Echo, Head, Run, Seabed, Survey

CALM = {"roll": 0, "pitch": 0, "yaw": 0, "heave": 0}
EVERY_THING = Seabed(
    slope_east=3,
    wave_height=0.4,
    solids=(*dirty.wreck(-8, 4, bed=14), dirty.cube(8, 5, bed=14.4), dirty.quay(20)),
)


def test_a_level_boat_over_a_flat_bed_has_ranges_by_the_cosine():
    survey = Survey(runs=(Run(0, 0, 90, seconds=1),), boat=Boat(draft=1, squat=0.5, **CALM), head=Head(noise=0))
    (line,) = survey.lines
    assert line.ranges[0, [0, 120]] == pytest.approx([25, 12.5])
    assert line.bed.north[0, 0] == pytest.approx(25 * np.sin(np.radians(60)))  # Going east, port is north.


def test_the_antenna_swings_about_the_motion_sensor():
    boat = Boat(draft=1, antenna=(2, 0, -4), motion_sensor=(2, 0, -1), roll=10, pitch=0, yaw=0, heave=0)
    (line,) = Survey(runs=(Run(0, 0, 0, seconds=5),), boat=boat).lines
    pose = line.passage.reported(line.seconds)
    assert pose.east == pytest.approx(3 * np.sin(np.radians(pose.roll)))  # With port up, a mast leans to starboard.


def test_the_motion_is_reported_late():
    on_time, late = (Survey(runs=(Run(0, 0, 0, seconds=2),), boat=Boat(latency=s)).lines[0] for s in (0, 0.125))
    assert late.passage.reported(late.seconds).roll[1:] == pytest.approx(on_time.passage.roll(late.seconds)[:-1])


def test_beams_end_on_the_seabed_and_flyers_take_their_shares():
    survey = Survey(runs=(Run(0, -5, 0, seconds=20),), seabed=EVERY_THING, flyers=dirty.USUAL_FLYERS)
    (line,) = survey.lines
    is_ground = line.solids == dirty.GROUND
    assert line.bed.down[is_ground] == pytest.approx(EVERY_THING.depth_at(*line.bed[:2])[is_ground], abs=0.001)
    assert line.bed.east[survey.sees(line, "quay")] == pytest.approx(20)
    assert line.bed.down[survey.sees(line, "funnel")].min() == pytest.approx(8.5)
    assert set(np.unique(line.echoes[line.is_flyer])) == {Echo.FISH, Echo.MULTIPLE, Echo.NEAR_FIELD, Echo.SIDE_LOBE}
    assert 0.02 < line.is_flyer.mean() < 0.05


def test_the_files_give_the_true_soundings_back(tmp_path):
    mounting = {"draft": 0.6, "roll_offset": 1, "pitch_offset": -1.5, "heading_offset": 2}
    runs = (Run(3, 0, 10, seconds=4),)
    survey = Survey(runs=runs, seabed=EVERY_THING, boat=Boat(**mounting), head=Head(noise=0), tidal_range=2)
    files = dirty.write_survey(survey, tmp_path)
    found = deltat_io.soundings(
        deltat_io.load(files.lines[0]), nav=files.nav, tide=files.tide, crs=world.CRS, **mounting
    )
    # Here it matters little whether a beam takes the roll of its ping or of its echo.
    near_nadir = slice(115, 125)
    assert found.depth[:, near_nadir] == pytest.approx(survey.lines[0].bed.down[:, near_nadir], abs=0.02)
    assert found.y[:, near_nadir] == pytest.approx(survey.lines[0].bed.north[:, near_nadir], abs=0.02)


def test_the_lines_of_the_demo_agree_only_with_its_true_offsets(tmp_path):
    dirty.write_wreck_site(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == set(dirty.WRECK_SITE_FILES)
    pings = deltat_io.load(sorted(tmp_path.glob("*.83P")))

    def usual_spread(**offsets):
        with pytest.warns(deltat_io.DataWarning, match="taken for flyers"):
            found = deltat_io.soundings(pings, settings=tmp_path / "boat.toml", crs=world.CRS, clean=True, **offsets)
        is_kept = ~np.isnan(found.depth)
        _, cells = np.unique((found.x // 0.5 * 1000 + found.y // 0.5)[is_kept], return_inverse=True)
        depths = found.depth[is_kept]
        means = np.bincount(cells, depths) / np.bincount(cells)
        return np.median(np.abs(depths - means[cells]))

    assert usual_spread() > 0.05
    assert usual_spread(roll_offset=1.2, pitch_offset=-0.9, heading_offset=1.5, latency=["attitude=40ms"]) < 0.02
