"""Each layout turns one unit's daily arrays into its rows of the matrix."""
