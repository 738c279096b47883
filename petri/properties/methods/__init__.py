"""The proof methods, a folder for each family. `portfolio` lists them."""
