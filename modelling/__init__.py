"""From a release to effects: recipes, fits and sweeps."""
