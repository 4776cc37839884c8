"""A boat with the faults of a real one, over a seabed of your choice. It gives the files, and the truth beside them.

It shares no geometry with `deltat_io.survey`, so the tests and the benchmark measure that against it.
"""

from .boat import Boat, Run
from .flyers import USUAL_FLYERS, Echo, Flyers
from .lines import Head, Line, Survey
from .recordings import SurveyFiles, bathymetry_messages, profile_pings, write_survey
from .seabed import GROUND, Box, Column, Seabed, cube, quay, wreck
from .wreck_site import WRECK_SITE_FILES, write_wreck_site

__all__ = [
    "GROUND",
    "USUAL_FLYERS",
    "WRECK_SITE_FILES",
    "Boat",
    "Box",
    "Column",
    "Echo",
    "Flyers",
    "Head",
    "Line",
    "Run",
    "Seabed",
    "Survey",
    "SurveyFiles",
    "bathymetry_messages",
    "cube",
    "profile_pings",
    "quay",
    "wreck",
    "write_survey",
    "write_wreck_site",
]
