"""Results as plots, tables and whole pages."""
