"""The LP model, MPS in and out, and the checks that every answer must pass."""
