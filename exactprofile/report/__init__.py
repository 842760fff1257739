"""Results as text, HTML, JSON and tables: a module for each kind (see result.py)."""
