"""The LP solver. It knows nothing of the harness."""
