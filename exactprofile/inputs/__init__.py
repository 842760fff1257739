"""A problem as exact data, and below it the reading of users' files."""
