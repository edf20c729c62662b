"""From the files and options that a user names to one document."""
