"""The kinds of number that we compute in, and their precision."""
