"""A study simulated from the second-wave model with known effects, and accounts to try it with."""
