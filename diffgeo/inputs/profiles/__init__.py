"""Profiles from files: text to a table, its headings to fields, and their cells to samples."""

from .profile_files import read_profile, write_profile

__all__ = ["read_profile", "write_profile"]
