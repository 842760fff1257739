"""The plots: a module for each kind of result, with the function `figure`."""
