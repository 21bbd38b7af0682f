"""`ingest` and its dry run: turns files into events, given what the log already holds, and warns of slips."""
