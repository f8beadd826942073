"""A split-step parabolic-equation solver: the referee of the other methods."""
