"""The HTTP API: what every route shares. The routes themselves are in `routes`."""
