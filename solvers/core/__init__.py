"""What every model's solvers share."""
