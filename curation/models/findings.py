"""Results of plausibility checks, and their waivers."""
