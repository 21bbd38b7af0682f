"""Daily levels as published: their records, their replay, and how they have been restated since."""
