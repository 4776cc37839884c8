"""One map from the soundings or the side scan of several lines."""

from .lines import gridded, is_mosaic, positions_of

__all__ = ["gridded", "is_mosaic", "positions_of"]
