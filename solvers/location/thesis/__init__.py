"""The methods of Kunter's chapters 4 and 5, for comparison. They cover the risk-neutral model with free allocation."""
