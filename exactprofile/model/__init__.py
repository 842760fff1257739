"""A problem as exact data: no text, and no parser."""
