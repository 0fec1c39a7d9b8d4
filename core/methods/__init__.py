"""The ways to find staves. `table` names them."""
