"""Answers as workbooks, Parquet files and tables in a notebook."""
