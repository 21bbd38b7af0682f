"""The whole log as text: `export` and `restore`."""
