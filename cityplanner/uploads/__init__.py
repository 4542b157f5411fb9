"""Upload a file, match its columns, preview it, and commit it."""
