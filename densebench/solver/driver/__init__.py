"""What is run on an LP, in which order, and what follows from it."""
