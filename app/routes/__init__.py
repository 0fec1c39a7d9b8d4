"""One module for each group of routes. Each offers a `router`."""
