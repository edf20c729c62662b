"""Reading and checking what users bring, and drawing a world from it."""
