"""Scenario sets: the kinds of day that a plan must cope with."""
