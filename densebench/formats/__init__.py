"""MPS and LP files, in and out: plain, packed, compressed and archived."""
