"""A result: its head, and a module for each tab."""
