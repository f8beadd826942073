"""The words that headers consist of, and the splitting of a header into words."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M
from ..parameters.link_parameters import PER_LINK


class Meaning(NamedTuple):
    """One meaning of a word, such as `Meaning("unit", "ft")`."""

    kind: str
    value: str


class Word(NamedTuple):
    """A word of a header. It has no meanings if it is not known."""

    text: str
    meanings: Sequence[Meaning]
    in_brackets: bool


Vocabulary = Mapping[str, Sequence[Meaning]]

# The kinds of measurement. Each is the name of both a quantity and a field.
LOSS, LEVEL, FIELD, SNR = "measured_loss_db", "measured_dbm", "measured_dbuv_m", "snr_db"

# The words for each kind and value. A phrase is written without spaces. If a word has several meanings, the
# first that fits is used.
SPELLINGS = {
    "quantity": {
        "lat": "lat latitude latitud lattitude",
        "lon": "lon long lng longitude longitud",
        "x": "x easting eastings",
        "y": "y northing northings",
        "elevation": "elevation elev ele altitude alt siteheight",
        "ground": "groundheight groundelevation groundelev groundlevel groundaltitude terrain terrainheight "
        "terrainelevation",
        "radius": "radius range coverageradius cellradius",
        "name": "name callsign",
    },
    # Three ways to name an end: by its function (role), by its order (side), and by its equipment (party).
    "role": {
        "tx": "tx transmitter transmit transmitting xmit xmtr sender emitter",
        "rx": "rx receiver receive receiving rcvr recv",
    },
    "side": {
        "tx": "a from start src source origin local near ne first",
        "rx": "b z to dst dest destination target remote far fe second",
        "0": "0",
        "1": "1 01 s1",
        "2": "2 02 s2",
    },
    "party": {
        "tx": "ap accesspoint bs bts basestation hub gateway master",
        "rx": "end cpe client customer subscriber sm ue mobile slave",
    },
    "unit": {
        **{
            name: name
            for name in (*LENGTH_UNITS_M, *FREQUENCY_UNITS_HZ, "dbm", "dbw", "dbk", "db", "dbi", "dbd")
        },
        "m": "m mtr mtrs",
        "ft": "ft pies piedi fuss",
        "w": "w watt watts",
        "mw": "mw milliwatt milliwatts",
        "kw": "kw kilowatt kilowatts",
        "mhz": "mhz megahertz",
        "ghz": "ghz gigahertz",
        "dbm": "dbm dbmw",
        "%": "percent pct",
    },
    "datum": {
        "ground": "agl aboveground abovegroundlevel abovetheground fromground overground aboveterrain",
        "sea": "asl amsl msl abovesea abovesealevel abovemeansealevel abovemsl sealevel meansealevel "
        "aod ahd nhn snm slm navd navd88 ngvd29 egm96 egm2008",
    },
    "radiated": {
        "eirp": "eirp effectiveisotropicradiatedpower equivalentisotropicallyradiatedpower",
        "erp": "erp effectiveradiatedpower",
    },
    # These name a quantity only if no other word does, so `Signal frequency` is still a frequency.
    "measured": {
        LOSS: "pathloss transmissionloss basictransmissionloss measuredloss measuredtotalloss measloss "
        "observedloss",
        LEVEL: "rssi rsl rxlevel signal signallevel signalstrength measuredlevel receivedlevel receivelevel "
        "receivedpower receivedsignal receivedsignallevel receivedsignalstrength receivesignallevel",
        FIELD: "dbuvm dbuvperm dbu fieldstrength",
        SNR: "snr lsnr lorasnr signaltonoise signaltonoiseratio",
        "either": "measured meas observed",
        "typical": "average avg mean median field e",
    },
    "crs": {
        # All within two metres of WGS 84.
        "EPSG:4326": "wgs84 wgs1984 epsg4326 nad83 etrs89 gda94 gda2020 nzgd2000 sirgas2000",
        "EPSG:4267": "nad27",
        "EPSG:4277": "osgb36",
        "EPSG:4230": "ed50",
    },
    "hemisphere": {"N": "n north", "S": "s south", "E": "e east", "W": "w west", "NS": "ns", "EW": "ew"},
    "part": {
        "minutes": "m min mins minute minutes",
        "seconds": "sec secs second seconds",
        "hemisphere": "dir direction hem hemi hemisphere ref",
        "unit": "unit units uom",
        "reference": "ref reference datum type",
    },
    "mark": {
        "antenna": "antenna ant aerial dish radio",
        "centreline": "cl acl centerline centreline mountingheight mountheight installheight",
        "mast": "mast",
        "tower": "tower pole structure",
        "degrees": "d deg degs degree degrees dd dec decimal",
        "dms": "dms ddm",
        "position": "coord coords coordinate coordinates gps location position utm",
        "of_position": "current",
        "drawn": "drawn",
        "return": "return ret uplink ul talkback",
        "filler": "site station node point side of the at in value main assigned",
        # These show that a column is not an input, whatever else its header says.
        "other": "id fid gid uid oid objectid index idx no nr num number code cost price year date zip "
        "postcode phone bandwidth bw width spacing rssi rsl rsrp rsrq snr sinr noise received "
        "distance dist length diameter capacity throughput mbps input used supply consumption voltage "
        "hops speed satellites sats hdop accuracy timestamp",
    },
}
# The short words that may be joined to another word, as in `txheight`. Most longer words may be joined too.
_SHORT_BUT_JOINED = {"tx", "rx", "to", "ht", "ft", "db", "a", "b", "h", "m"}
_NEVER_JOINED = {"the", "ele", "hem", "num", "ref", "dec", "min", "sec", "far", "hub", "ret"}
_LONGEST_HEADER = 200


def vocabulary_of(spellings: Mapping[str, Mapping[str, str]]) -> dict[str, list[Meaning]]:
    """Return each word's meanings, given the words for each kind and value."""
    vocabulary: dict[str, list[Meaning]] = {}
    for kind, values in spellings.items():
        for value, words in values.items():
            for word in words.split():
                vocabulary.setdefault(word, []).append(Meaning(kind, value))
    return vocabulary


_INPUT_SPELLINGS = {
    # By itself, `radio` is a mark, as in `Radio Height`.
    row.quantity: f"{row.quantity.replace('_', '').replace('radio', '')} {row.words}"
    for row in PER_LINK.values()
    if not row.instead_of and not row.twin_of
}
VOCABULARY = vocabulary_of(SPELLINGS | {"quantity": SPELLINGS["quantity"] | _INPUT_SPELLINGS})


def words_of(header: str, vocabulary: Vocabulary = VOCABULARY) -> list[Word]:
    """Split a header into words, such as `TxHeight (m a.s.l.)` into tx, height, m and asl."""
    text = unicodedata.normalize("NFKC", header[:_LONGEST_HEADER].replace("º", "°"))
    text = re.sub(r"(?i)db\s*\(?[μu]v\s*[/_ ]?\s*m\b\)?", " dbuvm ", text)
    # As in `retpwrdbm`, where a Shapefile has no room for separators.
    text = re.sub(r"(?i)^(tx_|rx_)?ret(?=pwr|sens|ei?rp)", r"\1ret ", text)
    text = re.sub(r"(?<=[a-zA-Z])['’]s\b", "", text)
    text = re.sub(r"(?<=[a-zA-Z])\.(?=[a-z]\b)|(?<=[A-Z])\.(?=[A-Z]\b)", "", text)
    text = re.sub(r"['′’]", " " if "°" in text else " ft ", text)
    text = text.replace("°", " deg ").replace("%", " percent ").replace("#", " no ")
    return [
        Word(word, vocabulary.get(word, ()), in_brackets=part.startswith(("(", "[")))
        for part in re.split(r"([(\[][^)\]]*[)\]]?)", text)
        for word in _cut(_tokens(part), vocabulary)
    ]


def _tokens(text: str) -> list[str]:
    parted_at_capitals = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", parted_at_capitals.lower())


def _cut(tokens: list[str], vocabulary: Vocabulary) -> tuple[str, ...]:
    """Return the split with the fewest unknown words, then the fewest words. Unknown tokens stay whole."""
    letters = "".join(tokens)
    bounds = [len("".join(tokens[:count])) for count in range(len(tokens) + 1)]

    def words_from(start: int) -> Iterator[str]:
        for stop in range(start + 1, len(letters) + 1):
            word = letters[start:stop]
            is_whole = start in bounds and stop in bounds
            is_inside_a_token = not any(start < bound < stop for bound in bounds)
            if (is_whole and (word in vocabulary or is_inside_a_token)) or (
                word in vocabulary and (is_inside_a_token or len(word) > 4) and may_be_joined(word, start)
            ):
                yield word

    def may_be_joined(word: str, start: int) -> bool:
        # Otherwise `ham` would be read as the height of A in metres.
        token = tokens[sum(bound <= start for bound in bounds) - 1]
        if len(word) == 1 and set(token) <= _SHORT_BUT_JOINED:
            return False
        return word in _SHORT_BUT_JOINED or (len(word) > 2 and word not in _NEVER_JOINED)

    best: dict[int, tuple[str, ...]] = {len(letters): ()}
    for start in reversed(range(len(letters))):
        readings = [
            (word, *best[start + len(word)]) for word in words_from(start) if start + len(word) in best
        ]
        if readings:
            best[start] = min(
                readings, key=lambda words: (sum(word not in vocabulary for word in words), len(words))
            )
    return best[0]
