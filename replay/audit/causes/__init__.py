"""The causes of a restatement, in words."""
