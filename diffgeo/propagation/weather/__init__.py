"""What the weather does to a path in sight: gases, rain and multipath."""
