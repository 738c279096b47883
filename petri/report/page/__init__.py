"""The data of the page that `viewer` writes, a file for each of its parts."""
