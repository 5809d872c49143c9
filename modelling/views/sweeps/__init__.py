"""The pages of sweeps, and of the later-period test."""
