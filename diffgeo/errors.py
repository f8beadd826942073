"""The errors that diffgeo raises. Each message says what is wrong, where, and how to fix it."""


class DiffgeoError(Exception):
    """Base class of all errors that diffgeo raises."""


class InputError(DiffgeoError, ValueError):
    """An input value is not valid, such as a latitude of 95° or a negative antenna height."""


class FileError(DiffgeoError):
    """A file is missing, unreadable or ambiguous, or cannot be written."""


class DemError(FileError):
    """A raster cannot be used as terrain data."""


class DownloadError(DemError):
    """A terrain tile could not be downloaded."""


class PathError(DiffgeoError):
    """The terrain profile of a path cannot be sampled or used."""


class OutsideDemError(PathError):
    """A path is partly or completely outside the DEM."""


class VoidError(PathError):
    """A path crosses a void (no-data) in the DEM that cannot be bridged."""


class LimitError(DiffgeoError):
    """A job exceeds one of the documented limits, such as the number of cells in a map."""


class CancelledError(DiffgeoError):
    """The caller cancelled the job."""


class DiffgeoWarning(UserWarning):
    """A warning about a whole job. Warnings about one link are in that link's `warnings` field."""


# Joins the warnings of a link in formats whose fields cannot contain a list.
WARNING_SEPARATOR = " | "
