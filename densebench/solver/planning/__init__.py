"""The choice of the dense columns, by the predicted cost of an iteration."""
