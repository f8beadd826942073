"""The papers' part: obstacles, their radii, and the loss over them."""
