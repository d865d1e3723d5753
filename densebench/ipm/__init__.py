"""The one predictor-corrector method that every strategy runs under."""
