"""Parsing of coordinates as people type them."""

import re

from ...errors import InputError
from ...terrain.site import Site
from .quantities import normalize_text, parse_number

_ANGLE = re.compile(
    r"([-+]?)(\d+(?:[.,]\d*)?)\s*[°º˚d:\s-]?\s*"
    r"(?:(?<![\d.,])(\d+(?:[.,]\d*)?)\s*['′’m:\s-]?\s*"
    r"(?:(?<![\d.,])(\d+(?:[.,]\d*)?)\s*(?:''|[\"″”s])?)?)?"
)


def parse_degrees(text: str, hemispheres: str) -> float:
    """Parse decimal degrees or degrees-minutes-seconds. `hemispheres` has the allowed letters, NS or EW."""
    body, letter = normalize_text(text), ""
    # In 36d18m30s the last letter means seconds, not south.
    ends_in_seconds = re.search(r"m\s*[\d.,]+s$", body)
    if inside := re.fullmatch(r"(\d{1,3})°? ?([NSEW]) ?(\d\d.*|\d['′’ ].*)", body):
        letter, body = inside[2], f"{inside[1]} " + re.sub(r"^(\d\d)(?=\d\d)", r"\1 ", inside[3])
    elif body[:1].upper() in set("NSEW"):
        letter, body = body[0].upper(), body[1:].strip()
    elif body[-1:].upper() in set("NSEW") and not ends_in_seconds:
        letter, body = body[-1].upper(), body[:-1].strip()
    name = "latitude" if hemispheres == "NS" else "longitude"
    if letter and letter not in hemispheres:
        raise InputError(
            f"'{text.strip()}' is not a {name}. Check that latitude and longitude are not swapped."
        )
    if not letter and re.fullmatch(r"[-+]?[\d.]+[eE][-+]?\d+|[-+]?\.\d+", body):
        return parse_number(body)
    if letter and (packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d*)?)", body)):
        body = " ".join(packed.groups())
    # A hyphen may separate degrees from minutes, but at the end it is a misplaced minus sign.
    match = None if body.endswith("-") else _ANGLE.fullmatch(body)
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part] if match else []
    if not match or any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError(
            f"'{text.strip()}' is not a {name}. Write it like 36.31 or 36°18'36\"{hemispheres[0]}."
        )
    if match[1] == "-" and letter == hemispheres[0]:
        raise InputError(f"'{text.strip()}' has both a minus sign and {letter}. Keep only one.")
    sign = -1 if match[1] == "-" or letter == hemispheres[1] else 1
    return sign * float(sum(part / 60**index for index, part in enumerate(parts)))


def split_pair(text: str) -> list[str]:
    """Split `36.31,-84.30`, `36,31; -84,30` or `36°18'36"N 84°18'W` into its two coordinates."""
    body = text.strip().strip("()[]")
    at_letters = r"\s(?=\d+[EW]\d)", r"(?<=.[NS])\s*(?=[\d+-])", r"\s(?=[EW]\s*\d)"
    for separator in (r";", r",", r",\s", *at_letters, r"\s+"):
        parts = re.split(separator, body)
        if len(parts) == 2:
            return parts
    raise InputError(f"'{text}' is not a position. Write it as LAT,LON, such as 36.31,-84.30.")


def parse_site(text: str) -> Site:
    """Parse a latitude and a longitude, in that order."""
    lat, lon = split_pair(text)
    return Site(lat=parse_degrees(lat, "NS"), lon=parse_degrees(lon, "EW"))
