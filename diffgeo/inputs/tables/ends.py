"""Assignment of each header to one end of a link."""

from .headers import COORDINATES, FORWARD_END, ColumnHeader

ENDS = ("tx", "rx")
OTHER_END = {"tx": "rx", "rx": "tx"}
_DIGITS = {"0", "1", "2"}


def is_named_end(header: ColumnHeader) -> bool:
    return header.quantity in COORDINATES and bool(header.role or header.party or header.side in ENDS)


def ends_of_links(headers: list[ColumnHeader]) -> tuple[list[str | None], str]:
    """Return each header's end (None if it is unclear), and the end assumed for headers that name none."""
    understood = [each for each in headers if each.is_understood and not each.part]
    places = [each for each in understood if each.quantity in COORDINATES]
    has_bare_positions = any(not (each.role or each.side or each.party or _is_tower(each)) for each in places)
    digits = {each.side for each in places} & _DIGITS or {each.side for each in headers} & _DIGITS
    if has_bare_positions and len({each.side for each in places} & _DIGITS) == 1:
        # `lat` and `lat_2`, or pandas' `lat.1`: the same header twice.
        numbered = dict.fromkeys(digits, "rx")
    else:
        numbered = dict(zip("01" if "0" in digits else "12", ENDS, strict=True))
    # The word "tower" names an end only if another header names a customer.
    tower_end = "tx" if any(each.party == "rx" for each in understood) else ""

    def end_of(header: ColumnHeader) -> str | None:
        side = numbered.get(header.side, header.side)
        if side not in ("", *ENDS):
            return None
        named = side or header.party or (tower_end if _is_tower(header) else "")
        if header.quantity in FORWARD_END:
            # In `Tx Power B` and `Rx Sensitivity A`, Tx and Rx name a part of the radio, not an end.
            return return_end(header) or named or header.role
        if (side and header.role and side != header.role) or header.has_crossed_ends:
            return None
        return header.role or named

    named = {end_of(each) for each in places} & set(ENDS)
    bare_end = (set(ENDS) - named).pop() if has_bare_positions and len(named) == 1 else ""
    return [bare_end if end == "" else end for end in map(end_of, headers)], bare_end


def _is_tower(header: ColumnHeader) -> bool:
    return bool(header.marks & {"tower", "mast"})


def return_end(header: ColumnHeader) -> str:
    """Return the end of a power or a sensitivity whose header names the return direction, otherwise ""."""
    return OTHER_END[FORWARD_END[header.quantity]] if header.is_return else ""


def ends_of_sites(
    headers: list[ColumnHeader], site_end: str, is_paired: bool
) -> tuple[list[str | None], str]:
    """Like `ends_of_links`, for sites. `is_paired` means that another table has the other end's sites."""
    names_other_end = {each.quantity for each in headers if each.party == OTHER_END[site_end]}

    def end_of_radio(header: ColumnHeader) -> str | None:
        if named := return_end(header) or header.party:
            return named
        if is_paired or header.quantity in names_other_end:
            return header.role if header.is_received_power else site_end
        # Exception: a map or a drive test has only one table, which also describes the other end.
        end = header.role or end_at_site(header, site_end)
        return end if end == FORWARD_END[header.quantity] or header.role else None

    def end_of(header: ColumnHeader) -> str | None:
        if header.quantity in COORDINATES:
            return site_end
        # `height_2` may be the height of a second antenna.
        if header.side:
            return None
        if header.quantity in FORWARD_END:
            return end_of_radio(header)
        return (
            None if header.has_crossed_ends else header.role or header.party or end_at_site(header, site_end)
        )

    return list(map(end_of, headers)), site_end


def end_at_site(header: ColumnHeader, site_end: str) -> str:
    """Return the end for a site's header that names none. A sensitivity is for the forward direction."""
    return "rx" if site_end and "sensitivity" in (header.quantity, header.resembles) else site_end
