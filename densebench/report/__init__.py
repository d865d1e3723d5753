"""Tables, verdicts, plots and pages, made from stored records alone."""
