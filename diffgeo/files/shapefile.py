"""What a Shapefile can hold."""

SHAPEFILE_TEXT_BYTES = 254


def cut_for_shapefile(text: str) -> str:
    """A text that fits a Shapefile's field, and shows it if it had to be cut."""
    data = text.encode()
    return text if len(data) <= SHAPEFILE_TEXT_BYTES else data[:250].decode(errors="ignore") + "..."
