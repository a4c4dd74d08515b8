"""The working behind a result, for explain()."""
