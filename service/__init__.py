"""The HTTP service, its store and the `lotwise` command."""
