"""What is said and drawn about each kind of result: in a notebook, as a page, and as figures for a journal."""
