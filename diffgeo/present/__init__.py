"""Results as words, plots, legends, layers and the report."""
