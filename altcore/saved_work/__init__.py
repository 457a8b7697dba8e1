"""A user's work: one document, the study that follows from it, the changes made to it, and its file."""
