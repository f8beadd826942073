"""The columns in which a link notes that a cell of one of its sites could not be used.

A link stores its sites' values as numbers, so without such a note it would look complete.
"""

from .cells import CellReader
from .ends import ENDS
from .user_table import rows_by_value

IGNORED_AT = {end: f"{end}_ignored" for end in ENDS}


def read_ignored_at_sites(reader: CellReader) -> None:
    """Warn about the links that have such a note. They cannot get the verdict `served`."""
    for name in (each for each in reader.table.own_names if each.lower() in IGNORED_AT.values()):
        for text, rows in rows_by_value(reader.table.texts(name)).items():
            if text:
                reader.found.warn(
                    rows, f"{text} Correct the site, or correct the link and clear its cell '{name}'."
                )
                reader.found.incomplete.update(rows)
