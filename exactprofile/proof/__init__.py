"""Certificates and their checker. Nothing here searches, parses or estimates."""
