"""The shared 0-1 model, the search for its optimum, and the check of every answer."""
