"""The notes, warnings and reasons that the stages give, a module for each subject.

Released fields such as `Table.notes` hold them as text, so a stage asks for its sentence as it
finds the fact. These modules take plain values, and import no stage. A setting is named
between backticks, so that the page can show its label there, and the terminal its flag.
"""
