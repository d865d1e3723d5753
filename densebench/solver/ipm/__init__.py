"""The two interior-point iterations, which every strategy runs under: guarded and plain."""
