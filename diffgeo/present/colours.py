"""The colours of plots, KML and QGIS styles, all of which colour-blind readers can tell apart."""

# From the palette of Okabe and Ito.
BLUE, SKY, GREEN, ORANGE, VERMILION, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
PATH_COLOURS = {"clear": BLUE, "partial": ORANGE, "obstructed": VERMILION}
FAILED_COLOUR = "#777777"

# Steps of viridis, from best to worst. Its lightness falls steadily, so any eye can order it.
VIRIDIS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")
