"""Figures, the report and exports, shared by the page and the command line."""
