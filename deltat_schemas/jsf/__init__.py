"""EdgeTech JSF: a 16-byte header, then a body whose layout the message type names. Everything is little-endian."""
