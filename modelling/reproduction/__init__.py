"""Refitting the published analyses, to set their figures beside ours."""
