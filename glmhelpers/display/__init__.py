"""Results, and how they are rounded, shown and saved."""
