"""The checkers. They import no solver."""
