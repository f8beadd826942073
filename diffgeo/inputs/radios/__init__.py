"""Catalogues of radios: their contents, their file format, and the inputs that a radio gives to a link."""
