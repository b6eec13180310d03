"""Read graphs and series from files as people save them."""
