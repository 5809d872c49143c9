"""Sweeps: a base fit, refitted under other conditions, and what that says of its estimates."""
