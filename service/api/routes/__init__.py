"""The routes, one module per resource. They only translate: nothing is solved in a request."""
