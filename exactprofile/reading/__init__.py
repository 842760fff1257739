"""From users' text and files to exact values. Nothing here runs what it reads."""
