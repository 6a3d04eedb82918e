"""Covering an interval with proved pieces, whoever proves them and wherever."""
