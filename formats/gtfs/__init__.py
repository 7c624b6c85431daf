"""A GTFS feed, as a folder or a zip, read into a network and its trips.

`feed` streams its tables, `selection` picks the trips, `distances` measures the line, and `layout`
lays the tracks. The standard library does the reading: gtfs-kit would bring in GeoPandas.
"""

from .layout import FeedService, read_gtfs
from .selection import Selection

__all__ = ["FeedService", "Selection", "read_gtfs"]
