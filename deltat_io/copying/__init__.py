"""Copying with joining, selection, edits and splitting, on the columns and in bounded memory."""
