"""The harness, which times methods on problems and reports on them."""
