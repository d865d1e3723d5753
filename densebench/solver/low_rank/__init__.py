"""What puts the dense columns back: the low-rank correction to the sparse factor."""
