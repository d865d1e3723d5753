"""The ways to solve the normal equations: one file a method."""
