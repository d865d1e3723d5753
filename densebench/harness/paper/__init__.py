"""All that knows of the paper: its tables, its claims, and the report on them."""
