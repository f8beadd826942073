"""Every error that diffgeo raises on purpose. Each message says what, where and the way out."""


class DiffgeoError(Exception):
    """Base class of diffgeo's errors."""


class InputError(DiffgeoError, ValueError):
    """A value that cannot be right, such as latitude 95 or a negative mast."""


class FileError(DiffgeoError):
    """A file that is missing, unreadable, ambiguous or cannot be written."""


class DemError(FileError):
    """A raster that cannot serve as terrain."""


class DownloadError(DemError):
    """A terrain tile that could not be fetched."""


class PathError(DiffgeoError):
    """A path that cannot be sampled."""


class OutsideDemError(PathError):
    """A path that leaves the DEM."""


class VoidError(PathError):
    """A path over no-data that is too long to bridge."""


class LimitError(DiffgeoError):
    """A job past one of the stated limits."""


class CancelledError(DiffgeoError):
    """The caller asked for the job to stop."""


class DiffgeoWarning(UserWarning):
    """Something about a whole job. What concerns one link is in that link's `warnings`."""


# Joins the warnings of a link where a field holds text and no list.
WARNING_SEPARATOR = " | "
