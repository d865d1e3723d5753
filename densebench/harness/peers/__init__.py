"""Whole solvers as methods: the contract, the judgement of an answer, and the built-in peers."""
