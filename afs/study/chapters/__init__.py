"""What a notebook needs to be a chapter of the report, and the command line of run_all.py."""
