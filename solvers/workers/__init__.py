"""Long work for grids and sweeps: other processes to do it, and files that keep it."""
