"""The tables, and every change to them. The database is the authority on jobs."""
