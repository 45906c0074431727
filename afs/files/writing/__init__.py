"""From shops and answers to files."""
