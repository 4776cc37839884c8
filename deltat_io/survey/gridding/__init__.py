"""One map from the soundings or the side scan of several lines."""

from .lines import gridded, is_mosaic, one_by_one, positions_of

__all__ = ["gridded", "is_mosaic", "one_by_one", "positions_of"]
