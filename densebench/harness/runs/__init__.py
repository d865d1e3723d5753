"""Experiments: configs, isolated runs and the store of records."""
