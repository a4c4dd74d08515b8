"""Estimators: from X and y to b, and how uncertain b is."""
