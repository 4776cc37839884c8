"""Stand-ins for the head, DeltaT.exe and the sensors. They follow the documents; no real device has confirmed them."""
