"""The stored results of the checks, and the outside trackers that some checks read."""
