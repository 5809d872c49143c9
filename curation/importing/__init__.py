"""From what files say to what a study would store: matched, merged and compared, but not saved."""
