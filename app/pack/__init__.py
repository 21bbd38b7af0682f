"""The audit pack: one zip of evidence, which is checked without fallenangel."""
