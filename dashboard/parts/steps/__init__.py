"""The sidebar's numbered steps."""
