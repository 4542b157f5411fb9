"""Runs: a frozen study, solved by a worker in a child process."""
