"""What collectors and reviewers work with: drafts, copies, work lists and history."""
