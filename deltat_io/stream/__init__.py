"""From a source of bytes to batches of whole records, with the damage between them."""
