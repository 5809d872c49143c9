"""One class for each address. A handler calls an action and describes the result."""
