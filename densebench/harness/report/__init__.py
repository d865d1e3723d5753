"""Tables, plots, pages and comparisons, made from stored records alone."""
