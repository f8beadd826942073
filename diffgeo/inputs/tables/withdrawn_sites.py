"""Sites that a search no longer proposes. Their rows are kept for the user's notes, but no job uses them."""

from .user_table import UserTable

LEFT_OUT = "left_out"
WITHDRAWN = f"This site is no longer proposed. To use it, empty its cell in the column '{LEFT_OUT}'."


def withdrawn_rows(table: UserTable) -> list[int]:
    """Return the rows that are marked as no longer proposed."""
    texts = table.texts(LEFT_OUT) if LEFT_OUT in table.names else []
    return [row for row, text in enumerate(texts) if text == WITHDRAWN]
