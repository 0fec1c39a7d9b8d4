"""Makes the weights of `core.removal.network` from generated pages. Run `python -m training`."""
