"""Estimated means, and comparisons among them."""
