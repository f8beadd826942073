"""What each result was made from, whether that still holds, and how the result is renewed."""
