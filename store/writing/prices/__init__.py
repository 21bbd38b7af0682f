"""The writing of prices: which to keep, how they compare with the log's, and their packing into blocks."""
