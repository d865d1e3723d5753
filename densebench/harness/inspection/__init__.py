"""`densebench inspect`: what an LP looks like to the solver, before any run."""
