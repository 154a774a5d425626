"""Audit a table for a hidden two-group bias."""
