"""Choosing among models, and planning an experiment: selection, power and simulation."""
