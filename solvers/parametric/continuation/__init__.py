"""Following one solution as a parameter moves."""
