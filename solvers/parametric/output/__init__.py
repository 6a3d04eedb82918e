"""A sweep as text, JSON, CSV, LaTeX and charts."""
