"""Starts the web server and the worker."""
