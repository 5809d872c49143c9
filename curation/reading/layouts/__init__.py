"""The shapes that tables come in. A new layout is one reader and one line in `catalogue`."""
