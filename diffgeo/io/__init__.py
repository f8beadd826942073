"""Tables, vector layers and rasters in and out; plots and reports."""
