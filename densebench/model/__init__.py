"""The LP, the validation of its parts, and operations on its matrix."""
