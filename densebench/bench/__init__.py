"""Experiments: configs, isolated runs, peers and the store of records."""
