"""Pictures of results. Matplotlib loads only when one is drawn."""

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
