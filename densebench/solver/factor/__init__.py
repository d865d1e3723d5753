"""Sparse Cholesky factorisation of Gram matrices B·diag(w)·Bᵀ."""
