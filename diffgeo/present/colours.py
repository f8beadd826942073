"""The colours of plots, KML and QGIS styles. Colour-blind readers can distinguish all of them."""

# From the palette of Okabe and Ito.
BLUE, SKY, GREEN, ORANGE, VERMILION, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
PATH_COLOURS = {"clear": BLUE, "partial": ORANGE, "obstructed": VERMILION}
FAILED_COLOUR = "#777777"
VERDICT_COLOURS = {"served": BLUE, "marginal": ORANGE, "unserved": VERMILION}
# The colour and the line of each kind of link in a mesh.
MESH_LINK_STYLES = {"two-way": (BLUE, "solid"), "marginal": (ORANGE, "dash"), "one-way": (VERMILION, "dot")}
# For the islands of a mesh, from the largest. The last colour is for all further islands.
ISLAND_COLOURS = {
    "Largest island": BLUE,
    "Island 2": GREEN,
    "Island 3": PURPLE,
    "Island 4": "#f0e442",
    "Smaller islands": "#bbbbbb",
}
GROUND, BULGE, OUTLINE = "#d9cdb8", "#b3a588", "#6b5b3e"
# The replacement for each colour on a dark background.
ON_DARK = {GROUND: "#5c5342", BULGE: "#453d2f", OUTLINE: "#c9b894", BLUE: SKY}

# Steps of viridis, from best to worst. Its lightness falls steadily, so the order is clear even in grey.
VIRIDIS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")


def text_colour_on(colour: str) -> str:
    """Return the text colour that is readable on a link's colour."""
    return "black" if colour == ORANGE else "white"
