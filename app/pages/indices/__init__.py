"""The front page, the list of indices, and the pages of one index."""
