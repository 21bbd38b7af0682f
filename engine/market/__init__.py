"""What is true of each bond, whatever the index."""
