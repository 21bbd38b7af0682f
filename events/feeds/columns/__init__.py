"""What vendors call a table's columns, and the words that they put in them."""
