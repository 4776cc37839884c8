"""Lines of text from serial sensors: NMEA 0183, TSS1 and sound velocity probes."""
