"""What a release holds, how it differs from another, and the files made from it."""
