import numpy as np
import pytest
from vendor_tables import IMAGENEX

from deltat_io import plots
from deltat_io.plots.common import thinned


def labels(figure):
    return [text for axes in figure.axes for text in (axes.get_xlabel(), axes.get_ylabel()) if text]


def test_the_wreck_is_west_of_the_first_leg_on_the_map(demo):
    figure = plots.plot(demo["83P"])
    dots = figure.axes[0].collections[0]
    assert dots.get_offsets()[dots.get_array().argmin()].tolist() == pytest.approx([-63.45017, 44.55053], abs=5e-5)
    assert [label.partition(",")[0] for label in labels(figure)] == [
        "Longitude (degrees)",
        "Latitude (degrees)",
        "Depth (m)",
    ]


def test_it_is_to_port_in_the_profile_and_the_fan(demo):
    across, depth = plots.ping_profile(demo["83P"], 195).axes[0].collections[0].get_offsets().T
    assert -17 < across[depth.argmin()] < -9
    mesh = plots.plot(demo["83B"]).axes[0].collections[0]
    brightest = np.unravel_index(mesh.get_array().argmax(), mesh.get_array().shape)
    assert -18 < mesh.get_coordinates()[brightest][0] < -9


def test_it_is_on_the_left_of_the_waterfall(demo):
    figure = plots.plot(demo["jsf"])
    image = figure.axes[0].images[0]
    brightness = image.get_array().filled(0)[140:170].mean(axis=0)
    assert -18 < np.linspace(*image.get_extent()[:2], len(brightness))[brightness.argmax()] < -10
    assert labels(figure)[0] == "Slant range (m), port to starboard"


def test_the_section_has_the_seabed_at_its_two_way_time(demo):
    image = plots.plot(demo["jsf"], subsystem=0).axes[0].images[0]
    first_ping = image.get_array()[:, 0]
    milliseconds = np.linspace(*image.get_extent()[:1:-1], len(first_ping))[first_ping.argmax()]
    assert milliseconds == pytest.approx(2 * 8 / 1487.6 * 1000, abs=0.05)


@pytest.mark.parametrize(("suffix", "panels"), [("83P", 6), ("83B", 5), ("837", 6), ("jsf", 6), ("nmea", 4)])
def test_motion_for_every_format(demo, suffix, panels):
    figure = plots.motion(demo[suffix])
    assert len(figure.axes) == panels
    assert figure.axes[-1].lines[0].get_ydata()[0] == pytest.approx(-63.45)


def test_thinning_keeps_even_steps():
    assert thinned(100, 8).tolist() == list(range(0, 100, 13))


def test_the_command(deltat, demo, tmp_path):
    deltat("plot", demo["83P"], "-o", "a.png", "--ping", 5, "--draft", 1)
    assert (tmp_path / "a.png").read_bytes()[:4] == b"\x89PNG"
    assert "no ping with the number 9999" in deltat("plot", demo["83B"], "-o", "b.png", "--ping", 9999, status=1).stderr
    assert "has no use for draft" in deltat("plot", demo["jsf"], "-o", "b.png", "--draft", 1, status=1).stderr
    assert (
        "no attitude or navigation" in deltat("plot", "-", "-o", "b.png", stdin=IMAGENEX["83Z"].data, status=1).stderr
    )


def test_a_notebook_can_show_a_figure(demo):
    assert plots.fan(demo["83B"])._repr_png_().startswith(b"\x89PNG")
