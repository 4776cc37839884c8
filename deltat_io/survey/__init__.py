"""Everything past the parser, one folder for each subject. The adapters and the track import nothing from here."""
