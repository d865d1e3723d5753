"""The checks that decide every status: of an optimum, and of a certificate."""
