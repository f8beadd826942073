"""Reading and writing of terrain profile files."""

from .profile_files import read_profile, write_profile

__all__ = ["read_profile", "write_profile"]
