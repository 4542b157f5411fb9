"""Signing in, joining by invitation, and a user's own account."""
