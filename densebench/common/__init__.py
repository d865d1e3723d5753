"""What every part may use: errors, files, text and processes. None of it needs NumPy."""
