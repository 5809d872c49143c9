"""The published studies. Each loader turns its authors' files into a snapshot, with no database."""
