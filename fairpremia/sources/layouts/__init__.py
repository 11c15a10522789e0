"""One module for each publisher's files, and the registry that lists them."""
