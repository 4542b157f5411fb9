"""Maps, charts, comparisons and files of any model's plan. No Django."""
