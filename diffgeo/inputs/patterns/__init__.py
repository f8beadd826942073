"""Antenna patterns from files, one format to a module."""

from .msi import read_pattern

__all__ = ["read_pattern"]
