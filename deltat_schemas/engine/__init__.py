"""What walks a Struct once, and then reads and writes its records and its columns."""
