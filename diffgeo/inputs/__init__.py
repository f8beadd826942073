"""From what users give to what a link needs: parameters, columns, sites and antennas."""
