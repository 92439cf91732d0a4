"""`lotwise serve`: the API in this process, with SQLite, a private broker and a worker of its own."""
