"""A split-step parabolic-equation solver, which serves as a reference for the other methods."""
