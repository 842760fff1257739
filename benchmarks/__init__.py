"""Speed, as ratios to the scripts that a user would write instead. Run `make benchmarks`."""
