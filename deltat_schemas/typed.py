"""The fields of each record and their types, for editors and type checkers.

Use these in annotations, as in `trace: SonarDataRecord = message.body`. They are not the records' classes at run time.
Generated from the schemas by `python docs/regenerate.py`.
"""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import BaseRecord


class ProfilePingRecord(BaseRecord):
    kind: str
    version: int
    """0, 3 or 10 for 1.00, 1.03 or 1.10; any other reads as the one below it"""
    time: datetime.datetime | None
    """When the sonar was told to ping, by the PC's clock, which names no zone"""
    latitude: float | None
    """Ship's latitude; south is negative (deg)"""
    longitude: float | None
    """Ship's longitude; west is negative (deg)"""
    speed_knots: float
    """Ship's speed over ground (kn)"""
    course: float
    """Ship's course over ground (deg)"""
    pitch: float | None
    """Internal sensor; bow up is positive (deg)"""
    roll: float | None
    """Internal sensor; port up is positive (deg)"""
    heading: float | None
    """Internal sensor; clockwise from north (deg)"""
    beams: int
    """Number of beams"""
    samples_per_beam: int
    """Samples along each beam"""
    sector_size: float
    """Width of the fan (deg)"""
    start_angle: float
    """Beam 0; negative is to port (deg)"""
    angle_increment: float
    """Angle from one beam to the next (deg)"""
    range: float
    """Range setting (m)"""
    frequency: float
    """Acoustic frequency (Hz)"""
    sound_velocity: float
    """At the transducer (m/s)"""
    range_resolution: float
    """Length of one sample at 1500 m/s (m)"""
    pulse_length: float | None
    """Transmit pulse; in 83P, by some writers only (s)"""
    tilt: float
    """Mounting angle of the head (deg)"""
    ping_interval: float
    """Time between pings: the repetition rate (s)"""
    ping_number: int
    """Rises by one a ping"""
    offset_x: float | None
    """Sonar's offset, to starboard (m)"""
    offset_y: float | None
    """Sonar's offset, forward (m)"""
    offset_z: float | None
    """Sonar's offset, down (m)"""
    has_intensities: bool | None
    """Intensities follow the ranges"""
    ping_latency: float | None
    """From the time to the actual ping (s)"""
    data_latency: float | None
    """From the time to the datagram; not in playback (s)"""
    high_resolution: bool | None
    """5000 samples a beam, where the standard is 500"""
    roll_corrected: bool | None
    """The beams are already corrected for roll"""
    ray_bending_corrected: bool | None
    """The ranges are corrected for ray bending"""
    overlapped: bool | None
    """The sonar runs in overlapped mode"""
    pings_averaged: int | None
    """Pings averaged into this one, 0 to 25"""
    center_ping_offset: float | None
    """From the middle one of them to this one (s)"""
    heave: float | None
    """External sensor; up is positive (m)"""
    user_byte: int | None
    """Free for the operator's use"""
    altitude: float | None
    """Height above the seabed (m)"""
    external_pitch: float | None
    """External sensor; bow up is positive (deg)"""
    external_roll: float | None
    """External sensor; port up is positive (deg)"""
    external_heading: float | None
    """External sensor; clockwise from north (deg)"""
    auto_scan: bool | None
    """The transmit beam scans by itself, and not by hand"""
    transmit_scan_angle: float | None
    """Angle of the transmit beam (deg)"""
    range_samples: NDArray[np.uint16]
    """Range of each beam in samples; 0 is no detection"""
    intensities: NDArray[np.uint16] | None
    """Normalised amplitude of each beam"""
    offset_float_order: str
    """Byte order of the three offsets"""
    sensor_float_order: str
    """Byte order of the floats that come from sensors"""


class CommentRecord(BaseRecord):
    kind: str
    version: int
    """Version of the pings around it"""
    text: str
    """A comment by MB-System"""


class BeamPingRecord(BaseRecord):
    kind: str
    version: int
    """2 for 1.02, which adds the offsets; 3 allows more than 120 beams"""
    time: datetime.datetime | None
    """When the sonar was told to ping, by the PC's clock, which names no zone"""
    latitude: float | None
    """Ship's latitude; south is negative (deg)"""
    longitude: float | None
    """Ship's longitude; west is negative (deg)"""
    speed_knots: float
    """Ship's speed over ground (kn)"""
    course: float
    """Ship's course over ground (deg)"""
    pitch: float | None
    """Internal sensor; bow up is positive (deg)"""
    roll: float | None
    """Internal sensor; port up is positive (deg)"""
    heading: float | None
    """Internal sensor; clockwise from north (deg)"""
    beams: int
    """Number of beams"""
    samples_per_beam: int
    """Samples along each beam"""
    sector_size: float
    """Width of the fan (deg)"""
    start_angle: float
    """Beam 0; negative is to port (deg)"""
    angle_increment: float
    """Angle from one beam to the next (deg)"""
    range: float
    """Range setting (m)"""
    frequency: float
    """Acoustic frequency (Hz)"""
    sound_velocity: float
    """At the transducer (m/s)"""
    range_resolution: float
    """Length of one sample at 1500 m/s (m)"""
    pulse_length: float | None
    """Transmit pulse; in 83P, by some writers only (s)"""
    tilt: float
    """Mounting angle of the head (deg)"""
    ping_interval: float
    """Time between pings: the repetition rate (s)"""
    ping_number: int
    """Rises by one a ping"""
    offset_x: float | None
    """Sonar's offset, to starboard (m)"""
    offset_y: float | None
    """Sonar's offset, forward (m)"""
    offset_z: float | None
    """Sonar's offset, down (m)"""
    image: NDArray[np.uint8]
    """Echo strength, 0 to 255, by beam and range bin"""
    offset_float_order: str
    """Byte order of the three offsets"""


class IdleMessageRecord(BaseRecord):
    kind: str
    version: int
    """0 for 1.xx"""


class RawShotRecord(BaseRecord):
    kind: str
    data_points: int | None
    """Echo bytes: 8000 in IUX mode, 16000 in IVX"""
    time: datetime.datetime | None
    """When the sonar was told to ping, by the PC's clock, which names no zone"""
    video_length: int | None
    """Bytes of video"""
    transducer_up: bool
    """The transducer is set to up, and not down"""
    display_mode: int
    """What DeltaT.exe was showing"""
    gain_db: float
    """Start gain, 0 to 20 (dB)"""
    tilt: float | None
    """Mounting angle of the head (deg)"""
    pings_averaged: int
    """Pings averaged in the display; 0 if that does not apply"""
    pulse_length: float
    """Transmit pulse (s)"""
    user_byte: int
    """Free for the operator's use"""
    sound_velocity: float
    """At the transducer (m/s)"""
    latitude: float | None
    """Ship's latitude; south is negative (deg)"""
    longitude: float | None
    """Ship's longitude; west is negative (deg)"""
    speed_knots: float
    """Ship's speed over ground (kn)"""
    course: float
    """Ship's course over ground (deg)"""
    frequency: float
    """Acoustic frequency (Hz)"""
    pitch: float | None
    """Internal sensor; bow up is positive (deg)"""
    roll: float | None
    """Internal sensor; port up is positive (deg)"""
    heading: float | None
    """Internal sensor; clockwise from north (deg)"""
    ping_interval: float
    """Time between pings: the repetition rate (s)"""
    display_gain_percent: float
    """Display gain (%)"""
    head_id: int
    """Always 16"""
    switch_error: bool
    """The head found a setting wrong"""
    sensor_timeout: bool
    """The internal attitude sensor did not answer"""
    switches_accepted: bool
    """The head took the command"""
    overrun: bool
    """Character overrun"""
    packet_number: int
    """Which 1000 bytes of the ping: 0 to 7, or 0 to 15"""
    firmware_version: int
    """1 sends packets, 4 adds overlapped I/O, 5 adds automatic gain"""
    range: float | None
    """Range setting (m)"""
    data_bytes: int
    """Echo bytes in the packet"""
    echo: bytes
    """The head's 8 or 16 payloads, in order"""
    offset_x: float | None
    """Sonar's offset, to starboard (m)"""
    offset_y: float | None
    """Sonar's offset, forward (m)"""
    offset_z: float | None
    """Sonar's offset, down (m)"""
    sensor_type: int
    """Attitude sensor: 0 none, 1 in an 837A, 2 in an 837B, 5 in an 837"""
    sensor_pitch: float | None
    """From the head's sensor; bow up is positive (deg)"""
    sensor_roll: float | None
    """From the head's sensor; port up is positive (deg)"""
    sensor_heading: float | None
    """From the head's sensor (deg)"""
    timer_ticks: int
    """The sensor's clock, by default in ticks of 6.5536 ms"""
    azimuth_position: int
    """Position of the azimuth drive; neither its scale nor its byte order is documented"""
    azimuth_up: bool
    """The azimuth drive is set to up, and not down"""
    heave: float | None
    """Up is positive (m)"""
    video: bytes | None
    """A video frame, as a BMP file"""
    offset_float_order: str
    """Byte order of the three offsets"""
    sensor_float_order: str
    """Byte order of the floats that come from sensors"""


class JsfMessageRecord(BaseRecord):
    kind: str
    protocol_version: int
    """Revision of the format; one file can mix them"""
    session_id: int
    """Identifies the session"""
    message_type: int
    """Names the layout of the body"""
    command_type: int
    """2 for ordinary data"""
    subsystem: int
    """0 sub-bottom; 20-22 side scan, by rising frequency; 40-42, 70-72 bathymetry; 100, 101 serial; 120 gap filler"""
    channel: int
    """For side scan, 0 is port and 1 starboard; for serial data, the port"""
    sequence_number: int
    """Sequence number"""
    body: Any
    """A record; or bytes, if the type has no schema or the body is too short for it"""


class NmeaSentenceRecord(BaseRecord):
    kind: str
    talker: str | None
    """Such as GP or HE; empty for a maker's own sentence"""
    sentence: str | None
    """Such as GGA, or PASHR"""
    body: Any | None
    """A record; or a list of fields, if the sentence has no schema or another layout"""
    has_checksum: bool | None
    """The line ends in a checksum"""


class Tss1Record(BaseRecord):
    kind: str
    horizontal_acceleration: float | None
    """Its size (m/s2)"""
    vertical_acceleration: float | None
    """Without gravity (m/s2)"""
    heave: float | None
    """Up is positive (m)"""
    status: str | None
    """U unaided, G speed aided, H heading aided, F both; small while settling"""
    roll: float | None
    """Port up is positive (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""


class SoundVelocityRecord(BaseRecord):
    kind: str
    pressure_dbar: float | None
    """From a Valeport with all three sensors, in its default unit (dbar)"""
    water_temperature: float | None
    """From the same (degC)"""
    sound_velocity: float | None
    """At the probe; absent in air (m/s)"""


class Sbe37Record(BaseRecord):
    kind: str
    water_temperature: float | None
    """Temperature (degC)"""
    conductivity_s_m: float | None
    """Conductivity (S/m)"""
    pressure_dbar: float | None
    """Pressure (dbar)"""
    salinity_psu: float | None
    """Salinity (psu)"""
    sound_velocity: float | None
    """Sound velocity (m/s)"""
    time: datetime.datetime | None
    """By the instrument's clock, which names no zone"""
    columns: str | None
    """The names of the line's columns; without them, only the first two are read"""


class SwitchCommandRecord(BaseRecord):
    kind: str
    head_id: int
    """Always 16"""
    range: float | None
    """Range; over 100 needs a 120 kHz head (m)"""
    nadir_offset: float
    """For automatic gain: mounting angle plus roll (deg)"""
    gain_db: float
    """Start gain (dB)"""
    absorption_db_per_m: float
    """By default, for the frequency (dB/m)"""
    agc_threshold: int
    """Low for a hard bottom; 120 suits sand"""
    packet_number: int
    """0 pings; the others fetch the rest of that ping"""
    pulse_length: float
    """Transmit pulse; by default, as recommended for the range (s)"""
    trigger_rising_edge: bool
    """Trigger on the positive edge, not the negative"""
    trigger_enabled: bool
    """Wait for the external trigger, for 2 s at most"""
    trigger_delay: float
    """From the trigger to the pulse (s)"""
    data_points: int | None
    """Echo bytes a ping: IUX or IVX mode"""
    data_bits: int | None
    """Bits a data point"""
    sensor_command: int
    """For the internal attitude sensor"""
    receive_only: bool
    """The transmitter is off"""
    tvg_disabled: bool
    """Time-varied gain is off"""
    auto_gain: bool
    """Automatic gain, by nadir_offset and agc_threshold"""
    switch_delay: float
    """How long the head waits before it answers (s)"""
    frequency: float | None
    """That of the head (Hz)"""


class HeadReplyRecord(BaseRecord):
    kind: str
    data_points: int | None
    """Echo bytes a ping: IUX or IVX"""
    head_id: int
    """Always 16"""
    switch_error: bool
    """The head found a setting wrong"""
    sensor_timeout: bool
    """The internal attitude sensor did not answer"""
    switches_accepted: bool
    """The head took the command"""
    overrun: bool
    """Character overrun"""
    packet_number: int
    """Which 1000 bytes of the ping: 0 to 7, or 0 to 15"""
    firmware_version: int
    """1 sends packets, 4 adds overlapped I/O, 5 adds automatic gain"""
    range: float | None
    """Range setting (m)"""
    data_bytes: int
    """Echo bytes in the packet"""
    trigger_supported: bool
    """The head has the external trigger option"""
    trigger_is_input: bool
    """It is set up as an input, not an output"""
    trigger_found: bool
    """The ping followed a trigger, not the 2 s timeout"""
    sensor_type: int | None
    """Attitude sensor: 0 none, 1 in an 837A, 2 in an 837B, 5 in an 837"""
    pitch: float | None
    """From the head's sensor; bow up is positive (deg)"""
    roll: float | None
    """From the head's sensor; port up is positive (deg)"""
    heading: float | None
    """From the head's sensor (deg)"""
    timer_ticks: int | None
    """The sensor's clock, by default in ticks of 6.5536 ms"""
    receive_only: bool | None
    """The transmitter is off"""
    tvg_disabled: bool | None
    """Time-varied gain is off"""
    auto_gain: bool | None
    """Automatic gain, by nadir_offset and agc_threshold"""
    gain_db: float | None
    """As commanded, or as the automatic gain has set it (dB)"""
    agc_range_bin: int | None
    """Where the automatic gain found its echo, 0 to 499"""
    agc_maximum: int | None
    """The strength of that echo"""
    echo: bytes
    """This packet's part of the proprietary echo data"""


class ExternalControlRecord(BaseRecord):
    kind: str
    head_id: int
    """Always 0"""
    external_control: bool
    """Use these settings, and not the operator's"""
    receive_only: bool
    """The transmitter is off"""
    plotting_disabled: bool
    """DeltaT.exe runs minimised"""
    range: float | None
    """Range (m)"""
    gain_db: float
    """Start gain (dB)"""
    display_gain_percent: float
    """Display gain (%)"""
    gain_equalization: bool
    """Even out the gain across the fan"""
    sector_size: float | None
    """Width of the fan (deg)"""
    beamwidth: int
    """Width of a beam"""
    beams: int | None
    """Number of beams"""
    pings_averaged: int
    """0 and 1 are off"""
    persistence: float
    """Of the display; unused in profile mode (s)"""
    sound_velocity: float
    """At the transducer (m/s)"""
    display_mode: int
    """83P over TCP needs profile"""
    output: int
    """What DeltaT.exe sends"""
    profile_detection: bool
    """Detect a range in each beam"""
    profile_minimum_range: float
    """Ignore what is nearer (m)"""
    profile_minimum_level_percent: float
    """Ignore what is weaker (%)"""
    transducer_up: bool
    """The transducer is set to up, and not down"""
    tilt: float | None
    """Mounting angle; beyond 30 needs version 1.06 (deg)"""
    roll_correction: bool
    """Correct the beams for roll"""
    units: int
    """Of the display"""
    record_837: bool
    """DeltaT.exe records a .837 file"""
    record_83p: bool
    """Not implemented by DeltaT.exe"""
    record_83b: bool
    """Not implemented by DeltaT.exe"""
    trigger_rising_edge: bool
    """Trigger on the positive edge, not the negative"""
    trigger_enabled: bool
    """Wait for the external trigger, for 2 s at most"""
    trigger_delay: float
    """From the trigger to the pulse (s)"""
    profile_filter: int
    """Which echo of a beam becomes its range"""
    gyro_stabilization: bool
    """From version 1.06 on, as are the offsets"""
    offset_x: float | None
    """Sonar's offset, to starboard (m)"""
    offset_y: float | None
    """Sonar's offset, forward (m)"""
    offset_z: float | None
    """Sonar's offset, down (m)"""
    offset_float_order: str
    """Byte order of the three offsets"""


class SbetRecord(BaseRecord):
    kind: str
    seconds_of_week: float | None
    """Since Sunday began, in GPS time or UTC: the file does not say (s)"""
    latitude: float | None
    """Of the reference point that was set in processing (deg)"""
    longitude: float | None
    """Of that point (deg)"""
    height: float | None
    """Of that point, above the ellipsoid (m)"""
    velocity_x: float | None
    """Level; to the north if the wander angle is 0 (m/s)"""
    velocity_y: float | None
    """Level; to the west if the wander angle is 0 (m/s)"""
    velocity_z: float | None
    """Up is positive (m/s)"""
    roll: float | None
    """Port up is positive (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    platform_heading: float | None
    """The true heading is this less the wander angle (deg)"""
    wander_angle: float | None
    """From north to the x axis of the velocities; west is positive (deg)"""
    acceleration_x: float | None
    """Along the vessel's x axis (m/s2)"""
    acceleration_y: float | None
    """Along its y axis (m/s2)"""
    acceleration_z: float | None
    """Along its z axis (m/s2)"""
    angular_rate_x: float | None
    """About the vessel's x axis (deg/s)"""
    angular_rate_y: float | None
    """About its y axis (deg/s)"""
    angular_rate_z: float | None
    """About its z axis (deg/s)"""


class SystemStatusRecord(BaseRecord):
    overflows: int
    """Count of data overflows"""
    errors: int
    """Count of errors"""
    last_errors: NDArray[np.int16]
    """Identifiers of the last ten errors"""
    free_disk_kb: float
    """Free disk space (kB)"""
    activity: int
    """Activity counter"""
    self_test_failures: int
    """A bit for each failed self-test"""
    storage_flags: int
    """State of the data storage"""
    temperature_status: int
    """State of the temperature"""
    time_sync_status: int
    """State of the time synchronisation"""
    bottle_temperature: float
    """Inside the electronics bottle (degC)"""
    ambient_temperature: float
    """Around it (degC)"""
    supply_volts: float
    """The 48 V supply (V)"""
    analog_values: NDArray[np.int16]
    """Analog inputs"""
    serial_port_states: NDArray[np.uint8]
    """Four bits for each serial port"""
    alerts: int
    """A bit for each alert"""
    extra: bytes
    """Whatever follows the documented fields"""


class SonarDataRecord(BaseRecord):
    time: datetime.datetime | None
    """Start of the ping, in UTC"""
    start_sample: int
    """Samples between the ping and the first one stored: the window offset"""
    ping_number: int
    """Rises by one a ping, and can restart"""
    sample_interval_fraction: int
    """A fraction of the sample interval, as stored: its scale is not documented"""
    id_code: int
    """Always 1, for seismic data"""
    position_interpolated: bool
    """The position is for this ping, not the ship's last fix"""
    data_format: int
    """How the samples are stored"""
    tow_point_aft: float
    """From the antenna to the tow point; aft is positive (m)"""
    tow_point_starboard: float
    """From the antenna to the tow point, to starboard (m)"""
    pipe_km: float | None
    """Kilometre of pipe (km)"""
    heave: float | None
    """Down is positive (m)"""
    gap_filler_offset: float | None
    """Gap filler's position; starboard is positive (m)"""
    longitude: float | None
    """West is negative (deg)"""
    x: float | None
    """Projected position, in place of the longitude (m)"""
    latitude: float | None
    """South is negative (deg)"""
    y: float | None
    """Projected position, in place of the latitude (m)"""
    coordinate_units: int
    """How the position is stored"""
    annotation: str | None
    """Operator's note"""
    sample_count: int
    """Samples in this packet"""
    sample_interval: float
    """Time between samples (s)"""
    adc_gain: int
    """Gain factor of the analog to digital converter"""
    transmit_power_percent: float
    """Operator's power setting (%)"""
    start_frequency: float
    """Start of the chirp (Hz)"""
    end_frequency: float
    """End of the chirp (Hz)"""
    pulse_length: float
    """Length of the sweep (s)"""
    pressure_psi: float | None
    """At the towfish (psi)"""
    depth: float | None
    """Below the surface (m)"""
    sample_frequency_modulo: int
    """Sample rate in hertz, modulo 65536, and halved for raw data; use sample_interval"""
    pulse_id: int
    """Identifies the transmitted pulse"""
    altitude: float | None
    """Above the seabed (m)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    mixer_frequency: float | None
    """Mixer frequency (Hz)"""
    time_basis: int
    """Always 3"""
    weighting_factor: int
    """N: a sample's true value is what is stored times 2^-N"""
    pulses: int
    """Pulses in the water at once"""
    heading: float | None
    """Magnetic, or true where a gyro is connected (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    temperature: float
    """Of the towfish's electronics (degC)"""
    trigger_source: int
    """What started the ping"""
    mark_number: int
    """Event mark; 0 is none"""
    fix_time: datetime.datetime | None
    """Time of the position fix, in UTC"""
    course: float | None
    """Over ground (deg)"""
    speed_knots: float | None
    """Over ground (kn)"""
    adc_maximum: int
    """Largest absolute converter value in this packet"""
    software_version: str
    """Of the sonar's software"""
    spherical_correction: float | None
    """Initial spherical correction factor; absent if switched off"""
    packet_number: int
    """Part of the ping, from 1"""
    adc_decimation: float
    """Decimation factor of the converter"""
    fft_decimation: int
    """Decimation factor after the FFT"""
    water_temperature: float | None
    """At the towfish (degC)"""
    layback: float | None
    """From the tow point to the towfish (m)"""
    cable_out: float | None
    """Length of cable paid out (m)"""
    towfish_depth: float
    """The towfish's depth, more coarsely (m)"""
    samples: NDArray[Any] | bytes
    """As stored, near to far on both sides: numbers, (real, imaginary) pairs, or bytes in a format that is not public"""
    extra: bytes
    """Whatever follows the documented fields"""


class SideScanDataRecord(BaseRecord):
    source_subsystem: int
    """The subsystem again"""
    source_channel: int
    """The channel again"""
    ping_number: int
    """Rises by one a ping, and can restart"""
    packet_number: int
    """Part of the ping, from 1"""
    trigger_source: int
    """What started the ping"""
    sample_count: int
    """Samples in this packet"""
    sample_interval: float
    """Time between samples (s)"""
    start_sample: int
    """Samples between the ping and the first one stored: the window offset"""
    weighting_factor: int
    """N: a sample's true value is what is stored times 2^-N"""
    adc_gain: int
    """Gain factor of the analog to digital converter"""
    adc_maximum: int
    """Largest absolute converter value in this packet"""
    range: float
    """Range setting (m)"""
    pulse_id: int
    """Identifies the transmitted pulse"""
    mark_number: int
    """Event mark; 0 is none"""
    data_format: int
    """How the samples are stored"""
    pulses: int
    """Pulses in the water at once"""
    time: datetime.datetime | None
    """Start of the ping, in UTC"""
    heading: float
    """Compass heading (deg)"""
    pitch: float
    """Bow up is positive (deg)"""
    roll: float
    """Port up is positive (deg)"""
    heave: float
    """Sign not documented; the other messages have down as positive (m)"""
    yaw: float
    """Yaw (deg)"""
    pressure_psi: float
    """At the towfish (psi)"""
    temperature: float
    """Of the towfish's electronics (degC)"""
    water_temperature: float
    """At the towfish (degC)"""
    altitude: float | None
    """Above the seabed (m)"""
    samples: NDArray[Any] | bytes
    """As stored, near to far on both sides: numbers, (real, imaginary) pairs, or bytes in a format that is not public"""
    extra: bytes
    """Whatever follows the documented fields"""


class SasDataRecord(BaseRecord):
    range_line: int
    """Counts the range lines"""
    time: datetime.datetime | None
    """Time of the line, in UTC"""
    latitude: float | None
    """South is negative (deg)"""
    longitude: float | None
    """West is negative (deg)"""
    heading: float | None
    """Clockwise from north (deg)"""
    pitch: float | None
    """Sign not documented; the other messages have bow up as positive (deg)"""
    roll: float | None
    """Sign not documented; the other messages have port up as positive (deg)"""
    speed_knots: float | None
    """Over ground; stored in metres per second (kn)"""
    depth: float | None
    """Below the surface (m)"""
    altitude: float | None
    """Above the seabed (m)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    beam_number: int
    """Beam, from 0"""
    data_format: int
    """How the samples are stored"""
    port_available: bool
    """This side has data"""
    port_frequency: float
    """Carrier frequency (Hz)"""
    port_waveform_id: int
    """Identifies the waveform"""
    port_along_track_spacing: float | None
    """Size of a sample along the track (m)"""
    port_along_track_resolution: float | None
    """Resolution along the track (m)"""
    port_across_track_spacing: float | None
    """Size of a sample across the track (m)"""
    port_across_track_resolution: float | None
    """Resolution across the track (m)"""
    port_start_range: float | None
    """Range of the first sample (m)"""
    port_sample_count: int
    """Samples on this side"""
    starboard_available: bool
    """This side has data"""
    starboard_frequency: float
    """Carrier frequency (Hz)"""
    starboard_waveform_id: int
    """Identifies the waveform"""
    starboard_along_track_spacing: float | None
    """Size of a sample along the track (m)"""
    starboard_along_track_resolution: float | None
    """Resolution along the track (m)"""
    starboard_across_track_spacing: float | None
    """Size of a sample across the track (m)"""
    starboard_across_track_resolution: float | None
    """Resolution across the track (m)"""
    starboard_start_range: float | None
    """Range of the first sample (m)"""
    starboard_sample_count: int
    """Samples on this side"""
    port_samples: NDArray[np.float32] | bytes
    """Numbers, or (real, imaginary) pairs"""
    starboard_samples: NDArray[np.float32] | bytes
    """Numbers, or (real, imaginary) pairs"""
    extra: bytes
    """Whatever follows the documented fields"""


class NavigationOffsetsRecord(BaseRecord):
    offset_x: float | None
    """Navigation offset: x (m)"""
    offset_y: float | None
    """Navigation offset: y (m)"""
    offset_latitude: float | None
    """Navigation offset: latitude (deg)"""
    offset_longitude: float | None
    """Navigation offset: longitude (deg)"""
    offset_aft: float | None
    """Navigation offset: aft; aft is positive (m)"""
    offset_starboard: float | None
    """Navigation offset: starboard; to starboard is positive (m)"""
    offset_depth: float | None
    """Navigation offset: depth; down is positive (m)"""
    offset_altitude: float | None
    """Navigation offset: altitude (m)"""
    offset_heading: float | None
    """Navigation offset: heading (deg)"""
    offset_pitch: float | None
    """Navigation offset: pitch; bow up is positive (deg)"""
    offset_roll: float | None
    """Navigation offset: roll; port up is positive (deg)"""
    offset_yaw: float | None
    """Navigation offset: yaw (deg)"""
    tow_point_elevation: float | None
    """Height of the tow point (m)"""
    extra: bytes
    """Whatever follows the documented fields"""


class SystemInformationRecord(BaseRecord):
    system_type: int
    """Model of the sonar"""
    low_rate_io: bool
    """Low-rate input and output is enabled"""
    software_build: int
    """Version number of the sonar's software"""
    subsystems: int
    """Number of subsystems"""
    serial_devices: int
    """Number of serial devices"""
    serial_number: int
    """Of the towed vehicle"""
    extra: bytes
    """Whatever follows the documented fields"""


class FileTimestampRecord(BaseRecord):
    time: datetime.datetime
    """Time of the file, in UTC"""
    extra: bytes
    """Whatever follows the documented fields"""


class TargetRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    ping_number: int
    """The ping in which the target was marked"""
    source_subsystem: int
    """That ping's subsystem"""
    source_channel: int
    """Its channel"""
    coordinate_units: int
    """The unit of the next two"""
    stored_x: float | None
    """X or longitude, as stored: how the units apply to a float is not documented"""
    stored_y: float | None
    """Y or latitude, as stored"""
    altitude: float | None
    """Above the seabed (m)"""
    course: float | None
    """Over ground (deg)"""
    heading: float | None
    """Clockwise from north (deg)"""
    slant_range: float | None
    """To the target (m)"""
    target_length: float | None
    """Length of the target (m)"""
    target_width: float | None
    """Its width (m)"""
    target_height: float | None
    """Its height (m)"""
    version: int
    """Of this message"""
    offset_x: float | None
    """Navigation offset: x (m)"""
    offset_y: float | None
    """Navigation offset: y (m)"""
    offset_latitude: float | None
    """Navigation offset: latitude (deg)"""
    offset_longitude: float | None
    """Navigation offset: longitude (deg)"""
    offset_depth: float | None
    """Navigation offset: depth; down is positive (m)"""
    offset_heading: float | None
    """Navigation offset: heading (deg)"""
    offset_pitch: float | None
    """Navigation offset: pitch; bow up is positive (deg)"""
    offset_roll: float | None
    """Navigation offset: roll; port up is positive (deg)"""
    offset_aft: float | None
    """Navigation offset: aft; aft is positive (m)"""
    offset_starboard: float | None
    """Navigation offset: starboard; to starboard is positive (m)"""
    name: str
    """Name of the target"""
    tag: str
    """Its tag"""
    description: str
    """Its description"""
    path: str
    """Its file"""
    image_size: int
    """Bytes of the picture"""
    image: bytes
    """A picture of it, as a JPEG file"""
    extra: bytes
    """Whatever follows the documented fields"""


class NmeaStringRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    source: int
    """Where the sentence came in"""
    text: str
    """One NMEA sentence, without its line ending"""


class PitchRollRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    acceleration_x_g: float | None
    """Along x (g)"""
    acceleration_y_g: float | None
    """Along y (g)"""
    acceleration_z_g: float | None
    """Along z (g)"""
    angular_rate_x: float | None
    """About x (deg/s)"""
    angular_rate_y: float | None
    """About y (deg/s)"""
    angular_rate_z: float | None
    """About z (deg/s)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    temperature: float | None
    """Of the sensor (degC)"""
    device_info: int | None
    """Diagnostics, which depend on the device"""
    heave: float | None
    """Down is positive (m)"""
    heading: float | None
    """Clockwise from north (deg)"""
    yaw: float | None
    """0 to 360 (deg)"""
    extra: bytes
    """Whatever follows the documented fields"""


class PressureReadingRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    pressure_psi: float | None
    """Usually absolute (psi)"""
    water_temperature: float | None
    """At the sensor (degC)"""
    salinity_ppm: float | None
    """Salinity (ppm)"""
    conductivity_us_cm: float | None
    """Conductivity (uS/cm)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    depth: float | None
    """Below the surface (m)"""
    extra: bytes
    """Whatever follows the documented fields"""


class ReflectionCoefficientRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    ping_number: int
    """The ping that it was measured on"""
    coefficient_db: float | None
    """Reflection coefficient of the seabed (dB)"""
    altitude_ms: float | None
    """Altitude, as a travel time (ms)"""
    calibration_gain_db: float | None
    """Calibration gain (dB)"""
    calibration_reference_db: float | None
    """Calibration reference (dB)"""
    extra: bytes
    """Whatever follows the documented fields"""


class DopplerVelocityRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    ship_coordinates: bool
    """Velocities are along the ship's axes, not east and north"""
    error: bool
    """The log detected an error"""
    bottom_range_1: float | None
    """Distance to the bottom along beam 1 (m)"""
    bottom_range_2: float | None
    """Distance to the bottom along beam 2 (m)"""
    bottom_range_3: float | None
    """Distance to the bottom along beam 3 (m)"""
    bottom_range_4: float | None
    """Distance to the bottom along beam 4 (m)"""
    velocity_x: float | None
    """Against the bottom; starboard or east is positive (m/s)"""
    velocity_y: float | None
    """Against the bottom; forward or north is positive (m/s)"""
    velocity_z: float | None
    """Against the bottom; up is positive (m/s)"""
    water_velocity_x: float | None
    """Against a layer of water; starboard or east is positive (m/s)"""
    water_velocity_y: float | None
    """Against a layer of water; forward or north is positive (m/s)"""
    water_velocity_z: float | None
    """Against a layer of water; up is positive (m/s)"""
    depth: float | None
    """Below the surface (m)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    heading: float | None
    """Clockwise from north (deg)"""
    salinity_ppm: float | None
    """Stored in parts per thousand (ppm)"""
    water_temperature: float | None
    """At the log (degC)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    extra: bytes
    """Whatever follows the documented fields"""


class SituationRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    source_time: datetime.datetime | None
    """The time that the sensor itself gave, in UTC"""
    latitude: float | None
    """South is negative (deg)"""
    longitude: float | None
    """West is negative (deg)"""
    depth: float | None
    """Below the surface (m)"""
    heading: float | None
    """Clockwise from north (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    surge: float | None
    """Relative position; forward is positive (m)"""
    sway: float | None
    """Relative position; starboard is positive (m)"""
    heave: float | None
    """Down is positive (m)"""
    velocity_forward: float | None
    """Along the vehicle's x axis (m/s)"""
    velocity_starboard: float | None
    """Along its y axis (m/s)"""
    velocity_keel: float | None
    """Along its z axis; down is positive (m/s)"""
    velocity_north: float | None
    """Northward (m/s)"""
    velocity_east: float | None
    """Eastward (m/s)"""
    velocity_down: float | None
    """Downward (m/s)"""
    angular_rate_x: float | None
    """Port up is positive (deg/s)"""
    angular_rate_y: float | None
    """Bow up is positive (deg/s)"""
    angular_rate_z: float | None
    """Turning to starboard is positive (deg/s)"""
    acceleration_x: float | None
    """Forward is positive (m/s2)"""
    acceleration_y: float | None
    """Starboard is positive (m/s2)"""
    acceleration_z: float | None
    """Down is positive (m/s2)"""
    latitude_deviation: float | None
    """Standard deviation of the latitude (m)"""
    longitude_deviation: float | None
    """Standard deviation of the longitude (m)"""
    depth_deviation: float | None
    """Standard deviation of the depth (m)"""
    heading_deviation: float | None
    """Standard deviation of the heading (deg)"""
    pitch_deviation: float | None
    """Standard deviation of the pitch (deg)"""
    roll_deviation: float | None
    """Standard deviation of the roll (deg)"""
    extra: bytes
    """Whatever follows the documented fields"""


class ComprehensiveSituationRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    velocity_frame: int
    """Axes of velocity"""
    source_time: datetime.datetime | None
    """The time that the sensor itself gave, in UTC"""
    latitude: float | None
    """South is negative (deg)"""
    longitude: float | None
    """West is negative (deg)"""
    depth: float | None
    """Below the surface (m)"""
    altitude: float | None
    """Above the seabed (m)"""
    heave: float | None
    """Down is positive (m)"""
    velocity_1: float | None
    """Along the first axis of velocity_frame (m/s)"""
    velocity_2: float | None
    """Along its second axis (m/s)"""
    velocity_down: float | None
    """Downward (m/s)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    heading: float | None
    """Clockwise from north (deg)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    water_temperature: float | None
    """At the vehicle (degC)"""
    extra: bytes
    """Whatever follows the documented fields"""


class CableCounterRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    cable_out: float | None
    """Length of cable paid out (m)"""
    cable_speed: float | None
    """Speed of the cable (m/s)"""
    error_code: int
    """The counter's error; 0 is none"""
    tension_kg: float | None
    """Tension in the cable (kg)"""
    extra: bytes
    """Whatever follows the documented fields"""


class PipeKilometreRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    source: int
    """Where the reading came in"""
    pipe_km: float | None
    """Kilometre of pipe (km)"""
    error_code: int
    """The sensor's error; 0 is none"""
    extra: bytes
    """Whatever follows the documented fields"""


class ContainerTimestampRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    extra: bytes
    """Whatever follows the documented fields"""


class BathymetryRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    ping_number: int
    """Rises by one a ping"""
    sample_count: int
    """Samples in this message"""
    source_channel: int
    """0 is port, 1 starboard"""
    algorithm: int
    """Identifies the algorithm"""
    pulses: int
    """Pulses in the water at once"""
    pulse_phase: int
    """Phase of the pulse"""
    pulse_length: float
    """Transmit pulse (s)"""
    transmit_amplitude: float | None
    """Amplitude of the pulse"""
    start_frequency: float | None
    """Start of the chirp (Hz)"""
    end_frequency: float | None
    """End of the chirp (Hz)"""
    mixer_frequency: float | None
    """Mixer frequency (Hz)"""
    sample_frequency: float | None
    """Sample rate (Hz)"""
    first_sample_delay: float
    """From the ping to the first sample (s)"""
    delay_uncertainty: float | None
    """Uncertainty of a sample's delay (s)"""
    time_scale: float | None
    """One step of a sample's delay (s)"""
    time_scale_accuracy_percent: float | None
    """Accuracy of that step (%)"""
    angle_scale: float | None
    """One step of a sample's angle; that it is a float is inferred (deg)"""
    first_bottom_return: float
    """From the ping to the first echo of the bottom (s)"""
    format_revision: int
    """Revision of this message"""
    binning: int
    """How the samples are binned"""
    tvg_db_per_100m: float
    """Time-varied gain (dB/100 m)"""
    span: float | None
    """Extent of the bins, in metres or degrees as binning says"""
    bin_size: float | None
    """Size of a bin, likewise"""
    samples: NDArray[np.void] | bytes
    """A structured array; bytes before format revision 4"""
    extra: bytes
    """Whatever follows the documented fields"""


class AttitudeRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    heading: float | None
    """Clockwise from north (deg)"""
    heave: float | None
    """Down is positive (m)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    yaw: float | None
    """Yaw (deg)"""
    extra: bytes
    """Whatever follows the documented fields"""


class PressureRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    pressure_psi: float | None
    """At the sensor (psi)"""
    water_temperature: float | None
    """At the sensor (degC)"""
    salinity_ppm: float | None
    """Salinity (ppm)"""
    conductivity: float | None
    """As stored: the unit is not documented"""
    sound_velocity: float | None
    """In the water (m/s)"""
    depth: float | None
    """Below the surface (m)"""
    extra: bytes
    """Whatever follows the documented fields"""


class AltitudeRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    altitude: float | None
    """Above the seabed (m)"""
    speed_knots: float | None
    """Over ground (kn)"""
    heading: float | None
    """Clockwise from north (deg)"""
    extra: bytes
    """Whatever follows the documented fields"""


class PositionRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    utm_zone: int | None
    """Zone of x and y"""
    x: float | None
    """Easting (m)"""
    y: float | None
    """Northing (m)"""
    latitude: float | None
    """South is negative (deg)"""
    longitude: float | None
    """West is negative (deg)"""
    speed_knots: float | None
    """Over ground (kn)"""
    heading: float | None
    """Clockwise from north (deg)"""
    antenna_height: float | None
    """Height of the antenna (m)"""
    extra: bytes
    """Whatever follows the documented fields"""


class GnssStatusRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC, to the microsecond"""
    version: int
    """Of this message"""
    gga_status: int | None
    """Quality of the fix, as GGA gives it"""
    ggk_status: int | None
    """Quality of the fix, as GGK gives it"""
    satellites: int | None
    """Satellites in use"""
    dilution: float | None
    """Dilution of precision"""
    extra: bytes
    """Whatever follows the documented fields"""


class BathymetrySettingsRecord(BaseRecord):
    algorithm: int
    """Identifies the algorithm; 0 is off"""
    heave_inverted: bool
    """The sign of the heave is inverted"""
    nmea_time_ignored: bool
    """The time in NMEA sentences is ignored"""
    altitude_is_manual: bool
    """The altitude is the operator's"""
    amplitude_is_automatic: bool
    """The amplitude threshold is automatic"""
    port_installation_angle: float | None
    """Mounting angle of the array, to port (deg)"""
    starboard_installation_angle: float | None
    """Mounting angle of the array, to starboard (deg)"""
    greatest_range: float | None
    """Ignore what is further (m)"""
    least_range: float | None
    """Ignore what is nearer (m)"""
    greatest_altitude: float | None
    """Look for the bottom above this (m)"""
    least_altitude: float | None
    """Look for the bottom below this (m)"""
    manual_altitude: float | None
    """The operator's altitude (m)"""
    port_elements: int
    """Elements of the array, to port"""
    starboard_elements: int
    """Elements of the array, to starboard"""
    port_mounting_direction: int
    """Which way the array is mounted, to port"""
    starboard_mounting_direction: int
    """Which way the array is mounted, to starboard"""
    port_horizontal_offset: float | None
    """Offset of the array, to port (m)"""
    starboard_horizontal_offset: float | None
    """Offset of the array, to starboard (m)"""
    amplitude_sensitivity: float | None
    """Of the automatic threshold"""
    multipath_suppression: int
    """Level of multipath suppression"""
    covariance_region: float | None
    """Length over which the covariance is taken (m)"""
    amplitude_threshold: int
    """Ignore what is weaker"""
    least_quality: float | None
    """Ignore what is worse, from 0 to 1"""
    greatest_angle: float | None
    """Ignore what is further out (deg)"""
    decimation: int
    """Decimation factor"""
    altitude_source: int
    """Where the altitude comes from"""
    tvg: int
    """Time-varied gain"""
    greatest_tvg: int
    """Its limit"""
    snr_threshold_db: float
    """Ignore what is nearer to the noise (dB)"""
    extra: bytes
    """Whatever follows the documented fields"""


class BeamformedVolumeRecord(BaseRecord):
    voxel_size_x: float | None
    """Size of a voxel, forward (m)"""
    voxel_size_y: float | None
    """Size of a voxel, to starboard (m)"""
    voxel_size_z: float | None
    """Size of a voxel, down (m)"""
    voxels_x: float | None
    """Number of voxels, forward"""
    voxels_y: float | None
    """Number of voxels, to starboard"""
    voxels_z: float | None
    """Number of voxels, down"""
    time: datetime.datetime | None
    """Time of the volume, in UTC"""
    voxels: NDArray[np.float32]
    """Echo strength; reshape it by z, y and x"""
    extra: bytes
    """Whatever follows the documented fields"""


class VehicleNavigationRecord(BaseRecord):
    time: datetime.datetime | None
    """Time of the reading, in UTC"""
    telegram_length: int
    """Bytes in the vehicle's telegram"""
    telegram_id: int
    """Identifies the telegram"""
    source_time: datetime.datetime | None
    """Time of the measurement, in UTC"""
    mode: int
    """The navigation system's mode"""
    ship_coordinates: bool
    """Velocities are along the ship's axes, not north and east"""
    latitude: float | None
    """South is negative (deg)"""
    longitude: float | None
    """West is negative (deg)"""
    depth: float | None
    """Below the surface (m)"""
    altitude: float | None
    """Above the seabed (m)"""
    roll: float | None
    """Port up is positive (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    heading: float | None
    """Clockwise from north (deg)"""
    velocity_north: float | None
    """Northward; with ship_coordinates, along the ship's first axis (m/s)"""
    velocity_east: float | None
    """Eastward; with ship_coordinates, along its second axis (m/s)"""
    velocity_down: float | None
    """Downward; with ship_coordinates, along its third axis (m/s)"""
    angular_rate_x: float | None
    """About the axis that points forward (deg/s)"""
    angular_rate_y: float | None
    """About the axis that points to starboard (deg/s)"""
    angular_rate_z: float | None
    """About the axis that points down (deg/s)"""
    acceleration_x: float | None
    """Along the axis that points forward (m/s2)"""
    acceleration_y: float | None
    """Along the axis that points to starboard (m/s2)"""
    acceleration_z: float | None
    """Along the axis that points down (m/s2)"""
    current_north: float | None
    """The water's flow, northward (m/s)"""
    current_east: float | None
    """The water's flow, eastward (m/s)"""
    sound_velocity: float | None
    """In the water (m/s)"""
    extra: bytes
    """Whatever follows the documented fields"""


class JsfCommentRecord(BaseRecord):
    text: str
    """A comment by MB-System"""


class GGARecord(BaseRecord):
    time_of_day: datetime.time | None
    """In UTC; the sentence has no date"""
    latitude: float | None
    """South is negative; absent without a fix (deg)"""
    longitude: float | None
    """West is negative; absent without a fix (deg)"""
    quality: int | None
    """0 no fix, 1 autonomous, 2 differential, 4 and 5 RTK, 6 estimated"""
    satellites: int | None
    """Satellites in use"""
    dilution: float | None
    """Horizontal dilution of precision"""
    antenna_height: float | None
    """Above mean sea level (m)"""
    geoid_separation: float | None
    """Height of the geoid above the ellipsoid (m)"""
    correction_age: float | None
    """Age of the differential corrections (s)"""
    station: str | None
    """Their reference station"""


class GLLRecord(BaseRecord):
    latitude: float | None
    """South is negative; absent without a fix (deg)"""
    longitude: float | None
    """West is negative; absent without a fix (deg)"""
    time_of_day: datetime.time | None
    """In UTC; the sentence has no date"""
    status: str | None
    """A is a fix, V is none"""
    mode: str | None
    """A autonomous, D differential, E estimated, F or R RTK, M manual, S simulated, N no fix"""


class RMCRecord(BaseRecord):
    time: datetime.datetime | None
    """Of the fix, in UTC"""
    status: str | None
    """A is a fix, V is none"""
    latitude: float | None
    """South is negative; absent without a fix (deg)"""
    longitude: float | None
    """West is negative; absent without a fix (deg)"""
    speed_knots: float | None
    """Over ground (kn)"""
    course: float | None
    """Over ground, from true north (deg)"""
    variation: float | None
    """Magnetic variation; west is negative (deg)"""
    mode: str | None
    """A autonomous, D differential, E estimated, F or R RTK, M manual, S simulated, N no fix"""


class VTGRecord(BaseRecord):
    course: float | None
    """Over ground, from true north (deg)"""
    magnetic_course: float | None
    """Over ground, from magnetic north (deg)"""
    speed_knots: float | None
    """Over ground (kn)"""
    speed_kmh: float | None
    """Over ground (km/h)"""
    mode: str | None
    """A autonomous, D differential, E estimated, F or R RTK, M manual, S simulated, N no fix"""


class ZDARecord(BaseRecord):
    time: datetime.datetime | None
    """In UTC"""
    zone_hours: int | None
    """The local zone's offset"""
    zone_minutes: int | None
    """Its minutes"""


class GNSRecord(BaseRecord):
    time_of_day: datetime.time | None
    """In UTC; the sentence has no date"""
    latitude: float | None
    """South is negative; absent without a fix (deg)"""
    longitude: float | None
    """West is negative; absent without a fix (deg)"""
    mode: str | None
    """A letter for each constellation: A autonomous, D differential, E estimated, F or R RTK, M manual, S simulated, N no fix"""
    satellites: int | None
    """Satellites in use"""
    dilution: float | None
    """Horizontal dilution of precision"""
    antenna_height: float | None
    """Above mean sea level (m)"""
    geoid_separation: float | None
    """Height of the geoid above the ellipsoid (m)"""
    correction_age: float | None
    """Age of the differential corrections (s)"""
    station: str | None
    """Their reference station"""


class HDTRecord(BaseRecord):
    heading: float | None
    """True heading, clockwise from north (deg)"""


class THSRecord(BaseRecord):
    heading: float | None
    """True heading, clockwise from north (deg)"""
    mode: str | None
    """A autonomous, E estimated, M manual, S simulated, V not valid"""


class HDGRecord(BaseRecord):
    heading: float | None
    """As the magnetic sensor reads it: add deviation and variation for true (deg)"""
    deviation: float | None
    """Of the compass; west is negative (deg)"""
    variation: float | None
    """Magnetic variation; west is negative (deg)"""


class DBTRecord(BaseRecord):
    depth_feet: float | None
    """Below the transducer (ft)"""
    depth: float | None
    """Below the transducer (m)"""
    depth_fathoms: float | None
    """Below the transducer (fathom)"""


class DPTRecord(BaseRecord):
    depth: float | None
    """Below the transducer (m)"""
    transducer_offset: float | None
    """Positive up to the waterline, negative down to the keel (m)"""
    range: float | None
    """Range setting (m)"""


class PASHRRecord(BaseRecord):
    time_of_day: datetime.time | None
    """In UTC; the sentence has no date"""
    heading: float | None
    """True heading, clockwise from north (deg)"""
    roll: float | None
    """Port up is positive (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    heave: float | None
    """Makers differ on the sign (m)"""
    roll_accuracy: float | None
    """Standard deviation of the roll (deg)"""
    pitch_accuracy: float | None
    """Standard deviation of the pitch (deg)"""
    heading_accuracy: float | None
    """Standard deviation of the heading (deg)"""
    aiding: int | None
    """0 no aiding, 1 GNSS, 2 RTK or GNSS heading"""
    sensor_status: int | None
    """State of the inertial sensor; makers differ"""


class PHTRORecord(BaseRecord):
    pitch: float | None
    """Bow up is positive (deg)"""
    roll: float | None
    """Port up is positive (deg)"""


class PHLINRecord(BaseRecord):
    surge: float | None
    """Displacement; forward is positive (m)"""
    sway: float | None
    """Displacement; to port is positive (m)"""
    heave: float | None
    """Displacement; up is positive (m)"""


class PHSPDRecord(BaseRecord):
    surge_speed: float | None
    """Speed; forward is positive (m/s)"""
    sway_speed: float | None
    """Speed; to port is positive (m/s)"""
    heave_speed: float | None
    """Speed; up is positive (m/s)"""


class PHCMPRecord(BaseRecord):
    latitude: float | None
    """The latitude that the gyro compensates for (inferred) (deg)"""
    speed_knots: float | None
    """The speed that it compensates for (inferred) (kn)"""


class PHINFRecord(BaseRecord):
    status: int | None
    """Status bits"""


class AMLRecord(BaseRecord):
    sound_velocity: float | None
    """At the probe; absent in air (m/s)"""
    serial_number: str | None
    """Of the probe"""


class PSXNRecord(BaseRecord):
    roll: float | None
    """Port up is positive (deg)"""
    pitch: float | None
    """Bow up is positive (deg)"""
    heading: float | None
    """True heading, clockwise from north (deg)"""
    heave: float | None
    """Down is positive (m)"""


class PSXN_20Record(BaseRecord):
    position_quality: int | None
    """0 normal, 1 reduced, 2 invalid"""
    height_quality: int | None
    """0 normal, 1 reduced, 2 invalid"""
    heading_quality: int | None
    """0 normal, 1 reduced, 2 invalid"""
    attitude_quality: int | None
    """0 normal, 1 reduced, 2 invalid"""
