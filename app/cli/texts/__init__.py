"""Answers that read better as text than as a table. A module here is named after its command, and has a `text`."""
