"""Games and solutions that depend on parameters."""
