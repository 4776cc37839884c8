"""Imagenex DeltaT: what DeltaT.exe records and sends, and the packets of the sonar head. Integers are big-endian."""
