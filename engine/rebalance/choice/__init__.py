"""The choice of sovereign bonds by their place among others: benchmarks, their neighbours, and strips."""
