"""Maps and pages that show cities and plans."""
