"""The parts of the page: widgets only. Every figure and sentence comes from the library."""
