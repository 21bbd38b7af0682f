"""An index's rules as data: their schema, and how a file is read, varied and shown."""
