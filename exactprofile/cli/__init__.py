"""The command line: a small module for each command, which parses, calls and prints."""
