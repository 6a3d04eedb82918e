"""A sweep as text, CSV, LaTeX and charts."""
